"""The script that works a map, in the report or in any other page."""

import json
from functools import cache
from pathlib import Path

_TEMPLATES = Path(__file__).with_name("templates")
_PARTS = ("map/frame.js", "map/tiles.js", "map/ground.js", "map/place.js", "map.js")


@cache
def map_script() -> str:
    """All of it, with its styles. It defines `workMap(plot)`, `workWorld(plot)` and `placeAt`."""
    styles = json.dumps((_TEMPLATES / "map/map.css").read_text(encoding="utf-8"))
    parts = "\n".join((_TEMPLATES / part).read_text(encoding="utf-8") for part in _PARTS)
    names = "Object.assign(window, { workMap, workWorld, placeAt });"
    return f"(() => {{\nconst STYLES = {styles};\n{parts}\n{names}\n}})();\n"
