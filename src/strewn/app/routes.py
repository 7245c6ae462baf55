"""The addresses that the page uses. They are no interface for other programs.

A file has the token in its path, so that its relative links have it too.
"""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any, NoReturn

from flask import Flask, Response, abort, render_template, request, send_file, send_from_directory
from plotly.offline import get_plotlyjs
from werkzeug.exceptions import HTTPException

from strewn.app import actions, guards
from strewn.app.drafts import Conflict
from strewn.app.uploads import MAX_FILES, Drop, copied
from strewn.engine.failure import explained
from strewn.engine.publish import REPORT
from strewn.report.map_script import map_script
from strewn.scenario.errors import InputError

_STATIC = Path(__file__).with_name("static")
_SCRIPT = "text/javascript"


def _no_number(word: str) -> NoReturn:
    raise ValueError(word)


def _plain(text: str | bytes) -> dict[str, Any]:
    try:
        found = json.loads(text, parse_constant=_no_number)
        json.dumps(found, allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        found = None
    return found if isinstance(found, dict) else abort(400, "This is not what the page sends.")


def application(app: actions.Actions, token: str, port: int) -> Flask:
    server = Flask(__name__, static_folder=None, template_folder=_STATIC)
    server.json.sort_keys = False  # type: ignore[attr-defined]
    server.before_request(lambda: guards.admit(token, port))
    server.after_request(guards.with_policies)

    @server.get("/")
    def page() -> str:
        return render_template("index.html", token=token)

    @server.get("/static/<token>/<name>")
    def static_file(name: str) -> Response:
        if name == "plotly.js":
            return Response(get_plotlyjs(), mimetype=_SCRIPT)
        if name == "map.js":
            return Response(map_script(), mimetype=_SCRIPT)
        if name == "report.css":
            return Response(
                (files("strewn.report") / "templates/page.css").read_bytes(), mimetype="text/css"
            )
        return send_from_directory(
            _STATIC, name, mimetype=_SCRIPT if name.endswith(".js") else None
        )

    @server.get("/results/<token>/<folder>/<path:name>")
    def result(folder: str, name: str) -> Response:
        path = app.result(folder, name) or abort(404, "No run from this page made that file.")
        return send_file(path, as_attachment=name != REPORT)

    @server.post(f"/do/<any({', '.join(actions.NAMES)}):action>")
    def act(action: str) -> dict[str, Any]:
        return getattr(app, action)(_plain(request.get_data()))

    @server.post("/upload")
    def upload() -> dict[str, Any]:
        uploads, asked = request.files.getlist("files"), _plain(request.form.get("asked", "{}"))
        if len(uploads) > MAX_FILES:
            raise InputError(f"more than {MAX_FILES} files. Add fewer at a time")
        if asked.get("copyOnly"):
            return {"names": [copied(app.folder, each) for each in uploads]}
        drop = Drop(app.drafts, asked.get("draft"), str(asked.get("choice") or ""))
        return {"read": drop.take(uploads), "draft": drop.sent}

    @server.errorhandler(InputError)
    def refused(error: InputError) -> tuple[dict[str, str], int]:
        return {"error": app.folder.short(str(error))}, 409 if isinstance(error, Conflict) else 422

    @server.errorhandler(OSError)
    def failed(error: OSError) -> tuple[dict[str, str], int]:
        return {"error": app.folder.short(explained(error))}, 422

    @server.errorhandler(HTTPException)
    def declined(error: HTTPException) -> tuple[Any, int]:
        fault = "Strewn met a fault of its own. The details are in its terminal."
        text = fault if error.code == 500 else error.description
        is_read_by_a_person = request.method == "GET"
        body = Response(text, mimetype="text/plain") if is_read_by_a_person else {"error": text}
        return body, error.code or 500

    return server
