import io
import json

import pytest
from builders import REAL_WORLD, write_scenario

from strewn.app.actions import Actions
from strewn.app.routes import application

TOKEN, PORT = "the-token", 8123


class Page:
    """Asks what the page asks, of an app that has no socket."""

    token, address = TOKEN, f"http://127.0.0.1:{PORT}"

    def __init__(self, given):
        self.app = Actions(given)
        self.client = application(self.app, TOKEN, PORT).test_client()

    def ask(self, path, method="GET", token=TOKEN, **more):
        query = {} if token is None else {"token": token}
        return self.client.open(path, self.address, query_string=query, method=method, **more)

    def do(self, action, asked=None, status=200):
        reply = self.ask(f"/do/{action}", "POST", data=json.dumps(asked or {}))
        assert reply.status_code == status, reply.text
        return reply.json

    def drop(self, files, **asked):
        encoded = {n: text.encode() if isinstance(text, str) else text for n, text in files.items()}
        parts = [(io.BytesIO(content), name) for name, content in encoded.items()]
        return self.ask("/upload", "POST", data={"files": parts, "asked": json.dumps(asked)}).json


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "mine").mkdir()
    write_scenario(folder / "mine.yaml", REAL_WORLD)
    return folder


@pytest.fixture
def page(folder):
    page = Page(folder / "mine.yaml")
    yield page
    page.app.cancel({})


@pytest.fixture
def draft(page):
    return page.do("begin")["draft"]
