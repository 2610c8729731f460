"""Keys, tenants and the guards of a service without keys."""

import json

import httpx
import pytest

from tests.stack import serve, wedge
from wedge_client import AuthenticationError, Client


def test_keys_keep_tenants_apart(tmp_path):
    first, second = (wedge("keys", "create", name, "--data-dir", tmp_path).stdout.splitlines()[-1] for name in "ab")
    with (
        serve(tmp_path, flags=["--require-keys"], log_level="debug") as service,
        httpx.Client(base_url=service.url, trust_env=False) as http,
    ):
        tensor = Client(service.url, key=first).create_tensor((3, 3))
        ids = {
            "tensor_id": tensor.id,
            "plan_id": tensor.plan(budget=3).id,
            "batch_id": tensor.observe([[0, 0]], [1.0]).id,
            "axis": "0",
        }
        ids["job_id"] = tensor.solve().id
        bodies = {
            "plans": {"budget": 1},
            "observations": {"indices": [[0, 0]], "values": [1]},
            "predict": {"indices": [[0, 0]]},
            "labels": {"count": 1},
            "{axis}": {"coordinates": [0, 1, 2]},
            "forbidden": {"rules": []},
            "front": {"goals": {"0": "max"}},
        }
        for path, operations in http.get("/openapi.json").json()["paths"].items():
            for method in operations if path.startswith("/v1") else ():
                url = path.format(**ids) + "?format=npz" * path.endswith("/file")
                request = {"method": method, "url": url, "json": bodies.get(path.rpartition("/")[2], {})}
                assert http.request(**request).status_code == 401, url
                if "{" in path:
                    assert http.request(**request, headers={"Authorization": f"Bearer {second}"}).status_code == 404, (
                        url
                    )
        assert list(Client(service.url, key=second).tensors()) == [] and tensor.observed == 1
        assert (
            http.post("/v1/tensors", json={"shape": [2, 2]}, headers={"Cookie": f"wedge_key={first}"}).status_code
            == 401
        )
        http.get(f"/v1/tensors/{first}", params={"key": first}, headers={"X-Request-ID": first})

        [listed] = json.loads(wedge("keys", "list", "a", "--json", "--data-dir", tmp_path).stdout)
        wedge("keys", "revoke", listed["id"], "--data-dir", tmp_path)
        with pytest.raises(AuthenticationError, match="revoked"):
            tensor.plan(budget=1)
        assert service.events("job succeeded", job_id=ids["job_id"]) and service.events("request")[0]["request_id"]
        assert first not in service.log() and second not in service.log()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]:1", "Origin": "http://[::1]:1"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Origin": "https://page.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, 403),
    ],
)
def test_without_keys_other_pages_are_refused(http, headers, status):
    assert http.get("/v1/tensors", headers=headers).status_code == status


@pytest.mark.parametrize("command", ["serve", "api"])
def test_listening_beyond_loopback_needs_keys_or_a_flag(tmp_path, command):
    done = wedge(command, "--host", "0.0.0.0", "--port", 0, "--data-dir", tmp_path, check=False)
    assert done.returncode == 1 and "--require-keys" in done.stderr and len(done.stderr.splitlines()) == 1
