"""Follows `docs/guide.md` in a folder, block by block."""

import re
import shlex
import shutil

from builders import ROOT

# The reader's own track: to and fro over the first finds.
_WALK = [(48.831 + 0.001 * (n // 2), (3.345, 3.362)[(n + 1) // 2 % 2]) for n in range(12)]


def commands(folder):
    """Writes each file as the guide comes to it, and yields the words after each `strewn`."""
    shutil.copytree(ROOT / "config/scenarios/invented-cameras", folder, dirs_exist_ok=True)
    points = "".join(f'<trkpt lat="{lat:.4f}" lon="{lon}"/>' for lat, lon in _WALK)
    (folder / "walk.gpx").write_text(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>")
    page = (ROOT / "docs/guide.md").read_text(encoding="utf-8")
    for language, text in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page):
        if language != "sh":
            adds, name = re.match(r"# (add to )?(\S+)", text).groups()
            with (folder / name).open("a" if adds else "x", encoding="utf-8") as file:
                file.write(text)
            continue
        for line in text.splitlines():
            program, *words = shlex.split(line)
            assert program == "strewn"
            names = ([path.name for path in sorted(folder.glob(word))] or [word] for word in words)
            yield [name for each in names for name in each]
