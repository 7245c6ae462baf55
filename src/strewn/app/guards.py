"""Who may ask, how much they may send, and what a browser may do with the answer."""

from hmac import compare_digest

from flask import Response, abort, request

from strewn.app.uploads import MAX_UPLOAD_BYTES

MAX_BODY_BYTES = 2_000_000  # Of anything but files.

# Map tiles are images from any server. Plotly sets styles, and compiles the shaders of a globe.
_SHARED = (
    "default-src 'none'; style-src 'self' 'unsafe-inline'; img-src http: https: data: blob:; "
    "base-uri 'none'; form-action 'none'; "
)
_OF_THE_PAGE = "script-src 'self'; connect-src 'self'; frame-src 'self'; frame-ancestors 'none'"
_OF_A_REPORT = "script-src 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'self'"


def admit(token: str, port: int) -> None:
    """There is no cookie, since a browser would send it to every other port of this machine."""
    host = request.headers.get("Host", "").lower()
    ours = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
    if host not in ours or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        abort(403, "This app answers only its own page, at the address that it printed.")
    shown = (request.view_args or {}).pop("token", None) or request.args.get("token", "")
    if not compare_digest(shown.encode(errors="replace"), token.encode()):
        abort(403, "Open the whole address that `strewn app` printed, with its token.")
    limit = MAX_UPLOAD_BYTES if request.endpoint == "upload" else MAX_BODY_BYTES
    request.max_content_length, request.max_form_memory_size = limit, MAX_BODY_BYTES
    if (request.content_length or 0) > limit:
        abort(413, f"This is over {limit // 10**6} MB. Copy it to the folder, and type its name.")


def with_policies(response: Response) -> Response:
    """A Referer is the origin alone: tile servers ask for one, and the rest holds the token."""
    own = _OF_A_REPORT if request.endpoint == "result" else _OF_THE_PAGE
    response.headers["Content-Security-Policy"] = _SHARED + own
    response.headers["Referrer-Policy"] = "strict-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers["Cache-Control"] = "no-store"
    return response
