"""Writes the lock files anew, with today's releases: python -m bundle.lock. It needs uv, which resolves for Windows."""

import hashlib
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from pathlib import Path

from bundle import FOR_WINDOWS, HERE, PYTHON

_HEADING = f"# Wheels for 64-bit Windows and Python {PYTHON}. Written by python -m bundle.lock.\n"


def _resolve(requirements: Sequence[str]) -> list[str]:
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--no-header", "--no-annotate"]
    command += ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON]
    command += ["--prerelease", "disallow", "--only-binary", ":all:"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "unused").write_text("pcodedmp", "ascii")  # an optional part of oletools, which lacks a wheel
        command += ["--excludes", str(Path(folder, "unused"))]
        return subprocess.check_output(command, input="\n".join(requirements), encoding="utf-8").split()


def _write(path: Path, pins: Sequence[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "pip", "download", "-q", *FOR_WINDOWS, "-d", folder, *pins], check=True)
        hashes = {
            wheel.name.split("-")[0].lower().replace("_", "-"): hashlib.sha256(wheel.read_bytes()).hexdigest()
            for wheel in Path(folder).iterdir()
        }
    path.write_text(_HEADING + "".join(f"{pin} --hash=sha256:{hashes[pin.split('==')[0]]}\n" for pin in pins), "utf-8")


if __name__ == "__main__":
    project = tomllib.loads((HERE.parent / "pyproject.toml").read_text("utf-8"))["project"]
    running = _resolve([*project["dependencies"], "msvc-runtime"])
    _write(HERE / "windows.lock", running)
    testing = _resolve([*running, "hypothesis", "oletools", "openpyxl", "pytest"])
    _write(HERE.parent / ".ci/windows-tests.lock", [pin for pin in testing if pin not in running])
