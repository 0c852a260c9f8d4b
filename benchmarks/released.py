"""The release 5ae8086 from this repository's history, and today's xlrisk, each as a program to start."""

import io
import os
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from xlrisk.models.arrays import Floats

RELEASE = "5ae8086"

_ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Version:
    """`folder` holds the package. Both versions use the libraries of this Python."""

    name: str
    folder: Path

    def start(self, *arguments: str | Path, **environment: str) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, "-m", "xlrisk", *arguments],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.folder), "PYTHONDONTWRITEBYTECODE": ""} | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    def run(self, *arguments: str | Path, **environment: str) -> None:
        with self.start(*arguments, **environment) as program:
            output, _ = program.communicate()
        if program.returncode:
            raise SystemExit(f"xlrisk {arguments[0]} failed in {self.name}:\n{output.decode(errors='replace')}")


TODAY = Version("today's xlrisk", _ROOT)


def install_release(folder: Path) -> Version:
    command = ["git", "-C", str(_ROOT), "archive", "--format=zip", RELEASE, "xlrisk"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"{RELEASE} is not in this copy's history: {archive.stderr.decode(errors='replace')}")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder / RELEASE)
    return Version(RELEASE, folder / RELEASE)


def seconds_of(work: Callable[[], object]) -> Floats:
    """By the clock, and of the processor in every program that this one has started."""

    def now() -> Floats:
        times = [each.cpu_times() for each in psutil.Process().children(recursive=True)]
        ended = psutil.Process().cpu_times()
        return np.array([time.perf_counter(), sum(sum(each[:4]) for each in times) + sum(ended[2:4])])

    before = now()
    work()
    return now() - before
