"""How benchmarks are timed and shown. Every result is a ratio between two things in one run."""

import ctypes
import os
import resource
import subprocess
import sys
import time

_CHILD_SUBREAPER = 36  # Linux's prctl option.
# Linux only: `ru_maxrss` would count what this process held before it started the other.
_USED = """
import time
print(1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
print(time.process_time())
"""


def seconds_each(*works, rounds=5, clock=time.process_time):
    """The least time of each piece of work, since other load only ever adds time.

    They take turns, so that a busy spell on a shared machine falls on all alike.
    """
    least = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            began = clock()
            work()
            least[index] = min(least[index], clock() - began)
    return least


def seconds(work, repeats=5):
    """With one run more, to warm up."""
    return seconds_each(work, rounds=repeats + 1)[0]


def apart(program, *arguments):
    """Runs Python in a process of its own: the numbers it prints, its peak bytes and CPU time."""
    printed = subprocess.check_output([sys.executable, "-c", program + _USED, *arguments])
    return [float(word) for word in printed.split()]


def adopt_orphans():
    """Jobs are forks of a process that nobody waits for. From now on they end up here."""
    ctypes.CDLL(None).prctl(_CHILD_SUBREAPER, 1, 0, 0, 0)


def use_of_children():
    """Of all that this process has started. Call it when they have been told to end."""
    try:
        while os.wait():
            pass
    except ChildProcessError:
        return resource.getrusage(resource.RUSAGE_CHILDREN)


def cpu_of_all():
    return time.process_time() + sum(use_of_children()[:2])


def heading(text):
    print(f"\n{text}", flush=True)


def show(name, text):
    print(f"  {name:<46}{text}", flush=True)
