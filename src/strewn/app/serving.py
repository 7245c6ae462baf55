"""Listens on loopback until it is stopped, and leaves nothing running."""

import logging
import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

import waitress

from strewn.app.actions import Actions
from strewn.app.checking import READING
from strewn.app.routes import application
from strewn.app.uploads import MAX_UPLOAD_BYTES
from strewn.flight.propagate import load_kernel
from strewn.scenario.errors import InputError

_LOOPBACK = "127.0.0.1"
_THREADS = 8


def serve(given: Path, port: int, browser: bool, say: Callable[[str], None]) -> None:
    app, token = Actions(given), secrets.token_urlsafe(24)
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(f"--port {port}: {error.strerror}. Choose another, or none") from None
    port = listener.getsockname()[1]
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = waitress.create_server(
        application(app, token, port),
        sockets=[listener],
        threads=_THREADS,
        max_request_body_size=MAX_UPLOAD_BYTES,
    )
    # The main thread only waits, so a signal cannot be swallowed by the server's own handlers.
    serving = threading.Thread(target=server.run, daemon=True)
    address = f"http://{_LOOPBACK}:{port}/?token={token}"
    if signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:  # Its terminal is closed.
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    try:
        serving.start()
        say(address)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with READING:
            load_kernel()
        serving.join()
    finally:
        app.cancel({})
        if rescued := app.drafts.rescue():
            say(f"Edits that were not saved are kept in {rescued}.")
