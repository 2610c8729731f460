"""A reader behind another, whose storage is slow."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from tests.servers import s3_settings
from tests.stack import wait_for
from wedge_store import Settings, Store, UnavailableError, _deadlines


@pytest.mark.parametrize("misses_deadline", [False, True])
def test_a_second_reader_waits_for_the_deadline_of_the_first(s3_server, tmp_path, monkeypatch, misses_deadline):
    monkeypatch.setattr(_deadlines, "_SILENCE_SECONDS", 0)
    settings, lock = Settings(data_dir=tmp_path, **s3_settings(s3_server.endpoint)), threading.Lock()
    with Store(settings, migrate=True) as store, ThreadPoolExecutor(2) as pool:
        name = store.blobs.write("batch", {"values": [7.0]})

        def read():
            with store.blobs.holding(lock):
                return store.blobs.read(name)["values"].tolist()

        store.blobs._calls._seconds = 0.3 if misses_deadline else 200
        with s3_server.silent():
            readers = [pool.submit(read), pool.submit(read)]
            wait_for(lambda: s3_server.held)
            wait(readers, None if misses_deadline else 0.3)
        if misses_deadline:
            assert all(isinstance(reader.exception(), UnavailableError) for reader in readers)
        else:
            assert [reader.result() for reader in readers] == [[7.0], [7.0]]
