"""What a whole process costs, from starting Python to its end. On Linux."""

import subprocess
import sys
from typing import NamedTuple

# A child's peak counts the memory of its parent at its birth, so a small process stands between.
_WATCH = """
import resource, subprocess, sys, time
started = time.perf_counter()
with open(sys.argv[1], "wb") as out:
    done = subprocess.run(sys.argv[2:], stdout=out, stderr=subprocess.PIPE, text=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - started, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e6)
sys.exit(done.stderr if done.returncode else 0)
"""


class Cost(NamedTuple):
    clock: float
    processor: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.clock:.2f} s ({self.processor:.2f} s of CPU) and {self.megabytes:.0f} MB"


def cost(output: object, *arguments: object, repeats: int = 1) -> Cost:
    """Of Python with these arguments, printing to the file `output`: the least times, and the most memory."""
    command = [sys.executable, "-c", _WATCH, str(output), sys.executable, *map(str, arguments)]
    runs = [subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split() for _ in range(repeats)]
    clock, processor, megabytes = (list(map(float, figures)) for figures in zip(*runs, strict=True))
    return Cost(min(clock), min(processor), max(megabytes))
