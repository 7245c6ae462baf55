"""Draws the two maps of `guide.md` by following it, with the invented wind in place of a download.

Run it as `python docs/guide_pictures.py`. It needs Chromium or Chrome.
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

DOCS = Path(__file__).resolve().parent
PICTURES = (("map", "guide-first"), ("search", "guide-next"))

if __name__ == "__main__":
    sys.path.append(str(DOCS.parent / "tests"))
    from guide import commands

    with TemporaryDirectory() as name:
        folder, pictures = Path(name), iter(PICTURES)
        for words in commands(folder):
            if words[0] == "fetch":
                wind = DOCS.parent / "config/scenarios/invented-wind.csv"
                with (folder / "fall.yaml").open("a") as file:
                    file.write(f"atmosphere: {{model: profile, file: '{wind}'}}\n")
            elif words[0] != "app":
                subprocess.run(["strewn", *words], cwd=folder, check=True)
            if words[0] == "run":
                figure, picture = next(pictures)
                subprocess.run(["strewn", "figures", "results"], cwd=folder, check=True)
                shutil.copy(
                    folder / f"results/figures/{figure}.png", DOCS / f"images/{picture}.png"
                )
