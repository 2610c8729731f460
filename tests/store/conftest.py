import pytest

from tests.servers import s3_settings
from wedge_store import Settings, Store


@pytest.fixture(params=["sqlite", "postgresql"])
def open_store(request, tmp_path):
    places, opened = {"data_dir": tmp_path / "data"}, []
    if request.param == "postgresql":
        places |= {
            "database_url": request.getfixturevalue("postgres_url"),
            **s3_settings(request.getfixturevalue("s3")),
        }

    def open_store(**settings):
        opened.append(Store(Settings(**places | settings), migrate=True))
        return opened[-1]

    yield open_store
    for store in opened:
        store.close()
