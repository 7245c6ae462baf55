"""A service's failure, in the service's own words where it gives any."""

import html
import json
import re
from contextlib import suppress

_LONGEST_REASON = 300


class ServiceError(Exception):
    """A service could not be reached, refused, or sent something that cannot be used."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status  # Of HTTP, if it refused.


def stated_reason(body: bytes) -> str:
    """From Open-Meteo's JSON, Amazon's XML, a web page or plain text."""
    text = body[:20_000].decode("utf-8", "replace")
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        text = str(json.loads(text)["reason"])
    if text.lstrip().startswith("<"):
        message = re.search(r"<Message>([^<]*)", text)
        text = message[1] if message else text.rpartition("</head>")[2]
        text = html.unescape(re.sub(r"<[^<>]*>", " ", text))
    printable = "".join(char if char.isprintable() else " " for char in text)
    return " ".join(printable.split())[:_LONGEST_REASON].rstrip(".")
