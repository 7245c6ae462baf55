"""The first compile, and what it makes."""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from tempfile import TemporaryDirectory

from timing import heading, show

COMPILE = """
import json, time
import numpy as np
from strewn.density import cells
from strewn.flight import kernel, propagate
began = time.perf_counter()
propagate.load_kernel()
cells._add(np.zeros((0, 7)), np.zeros((2, 1, 1)), np.zeros(2))
between = time.perf_counter()
propagate.load_kernel(single=True)
took = between - began, time.perf_counter() - between
print(json.dumps([*zip(took, kernel.fly_blocks.inspect_asm().values())]))
"""
ARITHMETIC = r"^\s+v?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)([ps])([sd])\s.*%([xyz])mm\d+"


def main():
    heading("First run, with an empty cache")
    with TemporaryDirectory() as cache:
        printed = subprocess.check_output(
            [sys.executable, "-c", COMPILE], env=os.environ | {"STREWN_CACHE": cache}
        )
    names = "compiling for continuum", "and for monte_carlo"
    for name, (took_s, assembly) in zip(names, json.loads(printed), strict=True):
        show(name, f"{took_s:.0f} s")
        if kinds := Counter(re.findall(ARITHMETIC, assembly, re.MULTILINE)):  # Of x86 only.
            (form, precision, register), count = kinds.most_common(1)[0]
            size, numbers = {"s": (4, "singles"), "d": (8, "doubles")}[precision]
            width = {"x": 16, "y": 32, "z": 64}[register] // size if form == "p" else 1
            text = f"{count:,} of {kinds.total():,} work on {width} {numbers} at once"
            show("  floating-point instructions", text)
