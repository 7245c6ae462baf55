"""What a Snakemake rule runs: `python -m strewn.engine LOG ORDER`.

The log is `<store>/logs/<job>.log`, which gives the folder and the name of the job. An order too
long for a command line is `-`, and comes on standard input.
"""

import sys
from pathlib import Path

from strewn.engine import warm
from strewn.engine.collector import spare_collector


def main(log: Path, order: str) -> int:
    status = warm.hand_over(log, order)
    if status is None:
        spare_collector()
        from strewn.engine.runner import run_logged

        status = run_logged(log, order)
    if status and log.exists():
        print(log.read_text(encoding="utf-8"), file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.stdin.read() if sys.argv[2] == "-" else sys.argv[2]))
