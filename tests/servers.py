"""Private servers on loopback, for tests and benchmarks that break them: Redis, PostgreSQL, PgBouncer and S3."""

import os
import shutil
import socket
import subprocess
import tempfile
import threading
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.stack import free_port, is_running, wait_for

# PostgreSQL and PgBouncer refuse to run as root.
_USER = {"user": "nobody"} if os.geteuid() == 0 else {}


class MissingProgramError(Exception):
    pass


def program(name):
    """Debian keeps some servers off the path."""
    folders = [os.environ["PATH"], "/usr/sbin", *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"))[::-1])]
    if found := shutil.which(name, path=os.pathsep.join(folders)):
        return found
    raise MissingProgramError(f"needs the program {name}")


class Server:
    """A process with a port and a folder of its own, which can be killed and started again. A context manager."""

    def __init__(self):
        self.port, self.process = free_port(), None

    def prepare(self):
        """Fill the folder, and return the command."""
        raise NotImplementedError

    def answers(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), timeout=1):
            return True

    def start(self):
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, cwd=self.folder, **_USER)
        wait_for(lambda: self.process.poll() is not None or self.answers(), what=self._command[0])
        assert self.process.poll() is None, (self.folder / "log").read_text()

    def kill(self):
        if self.process and self.process.poll() is None:
            top = psutil.Process(self.process.pid)
            top.suspend()  # so that it starts no more children
            for process in (family := [*top.children(recursive=True), top]):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()
            wait_for(lambda: not any(map(is_running, family)), what="killed processes to end")

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="wedge-server-"))
        try:
            if _USER:
                shutil.chown(self.folder, **_USER)
            self._command = [str(word) for word in self.prepare()]
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.kill()
        shutil.rmtree(self.folder)


class Redis(Server):
    """With a `trustme` certificate, it speaks TLS only."""

    def __init__(self, certificate=None):
        super().__init__()
        self._certificate = certificate
        self.url = f"redis{'s' if certificate else ''}://127.0.0.1:{self.port}/0"

    def prepare(self):
        command = [program("redis-server"), "--bind", "127.0.0.1", "--save", ""]
        if not self._certificate:
            return [*command, "--port", self.port]
        (pem := self.folder / "own.pem").write_bytes(self._certificate.private_key_and_cert_chain_pem.bytes())
        pem.chmod(0o644)
        tls = ["--tls-port", self.port, "--tls-cert-file", pem, "--tls-key-file", pem, "--tls-auth-clients", "no"]
        return [*command, "--port", 0, *tls]

    def send(self, *words):
        import redis

        with redis.Redis("127.0.0.1", self.port) as connection:
            return connection.execute_command(*words)


class Postgres(Server):
    def prepare(self):
        create = [program("initdb"), "--no-sync", "--auth=trust", "--username=wedge", "--encoding=UTF8", "--no-locale"]
        subprocess.run([*create, "data"], cwd=self.folder, check=True, capture_output=True, **_USER)
        # Without System V and POSIX segments, a killed server leaves nothing large behind.
        options = ["-c", "shared_buffers=16MB", "-c", "dynamic_shared_memory_type=mmap"]
        return [program("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", "", *options]

    def url(self, database):
        return f"postgresql://wedge@127.0.0.1:{self.port}/{database}"

    def answers(self):
        import psycopg

        with suppress(psycopg.OperationalError):
            return self.send("SELECT 1")

    def send(self, statement, database="postgres"):
        import psycopg

        with psycopg.connect(self.url(database), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def create(self, database):
        self.send(f"CREATE DATABASE {database}")
        return self.url(database)


class PgBouncer(Server):
    def __init__(self, postgres, mode):
        super().__init__()
        self._postgres, self._mode = postgres, mode

    def prepare(self):
        lines = ["[databases]", f"* = host=127.0.0.1 port={self._postgres.port} user=wedge", "[pgbouncer]"]
        lines += ["listen_addr = 127.0.0.1", f"listen_port = {self.port}", "unix_socket_dir =", "auth_type = any"]
        lines += [f"pool_mode = {self._mode}", "server_round_robin = 1"]
        (settings := self.folder / "pgbouncer.ini").write_text("\n".join(lines) + "\n")
        settings.chmod(0o644)
        return [program("pgbouncer"), settings]

    def url(self, database):
        return f"postgresql://wedge@127.0.0.1:{self.port}/{database}"


class S3:
    """Moto behind a gate, which can hold every request, or refuse those that `refuses(path, query)` picks."""

    def __init__(self):
        from moto.moto_server.werkzeug_app import DomainDispatcherApplication, create_backend_app
        from werkzeug.serving import WSGIRequestHandler, make_server

        class Quiet(WSGIRequestHandler):
            def log(self, *_):
                pass

        self._moto = DomainDispatcherApplication(create_backend_app)
        self._server = make_server("127.0.0.1", 0, self._answer, threaded=True, request_handler=Quiet)
        self._open = threading.Event()
        self._open.set()
        self.endpoint = f"http://127.0.0.1:{self._server.port}"
        self.refuses = lambda path, query: False
        self.held = 0

    @contextmanager
    def silent(self):
        self.held = 0
        self._open.clear()
        try:
            yield
        finally:
            self._open.set()

    @contextmanager
    def refusing(self, refuses=lambda path, query: True):
        before, self.refuses = self.refuses, refuses
        try:
            yield
        finally:
            self.refuses = before

    def _answer(self, request, respond):
        self.held += not self._open.is_set()
        self._open.wait()
        if not self.refuses(request["PATH_INFO"], request["QUERY_STRING"]):
            return self._moto(request, respond)
        respond("403 Forbidden", [("Content-Type", "application/xml"), ("Connection", "close")])
        return [b"<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>"]

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()


def s3_settings(endpoint):
    """With explicit credentials, so that the client looks for none elsewhere."""
    options = {"endpoint_url": endpoint, "key": "test", "secret": "test"}
    return {"blob_url": f"s3://wedge-{uuid.uuid4().hex}/blobs", "blob_options": options}
