"""Builds the zip for Windows, on any system: python -m bundle python-3.13.2-embed-amd64.zip"""

import argparse
import hashlib
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

from bundle import FOR_WINDOWS, HERE, PYTHON
from xlrisk.version import __version__

PYTHON_ZIP = "python-3.13.2-embed-amd64.zip"
PYTHON_SHA256 = "1e803610b140cbf69dfa2ceaaeb39651bef75a239c381289e827c30862a27b93"

_STEM = "python" + PYTHON.replace(".", "")
_LICENCE_NAMES = ("licen", "copying", "notice")
# xlwings PRO has a licence of its own, and xlrisk uses none of it.
_LEFT_OUT = ("bin", "Scripts", "xlwings/pro", "xlwings/xlwingslib*", "pythonwin", "*.chm", "*/direct_url.json")
_WITH_TESTS = ("numba", "numpy", "pandas", "scipy", "statsmodels")


def _unpack_python(archive: Path, sha256: str, program: Path) -> None:
    if (found := hashlib.sha256(archive.read_bytes()).hexdigest()) != sha256.lower():
        sys.exit(f"{archive} has the SHA-256 {found}, not {sha256}. Download it again, or give its hash with --sha256.")
    with zipfile.ZipFile(archive) as package:
        if f"{_STEM}._pth" not in package.namelist():
            sys.exit(f"{archive} is not the embeddable package of Python {PYTHON}, for which the libraries are locked.")
        package.extractall(program)
    (program / f"{_STEM}._pth").write_text(f"{_STEM}.zip\n.\nLib\\site-packages\nimport site\n", "ascii")


def _add_libraries(program: Path, libraries: Path) -> None:
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--target", str(libraries)]
    pip += ["--ignore-requires-python"]  # pip would judge by the Python that runs it
    subprocess.run([*pip, *FOR_WINDOWS, "--require-hashes", "-r", str(HERE / "windows.lock")], check=True)
    subprocess.run([*pip, "--no-deps", "--upgrade", str(HERE.parent)], check=True)
    # xlwings' DLLs and the C++ runtime. Python's own part of that runtime may be too old for the rest.
    for library in [*libraries.glob("Scripts/vcruntime*.dll"), *libraries.glob("*.dll")]:
        library.replace(program / library.name)
    unwanted = [path for pattern in _LEFT_OUT for path in libraries.glob(pattern)]
    for path in [*unwanted, *(path for name in _WITH_TESTS for path in (libraries / name).rglob("tests"))]:
        if path.is_dir():
            shutil.rmtree(path)
        path.unlink(missing_ok=True)


def _add_licences(program: Path, libraries: Path, folder: Path) -> None:
    """A file for each package. One that ships no text of its licence has its own description, which names it."""
    folder.mkdir()
    shutil.copyfile(program / "LICENSE.txt", folder / "Python.txt")
    for package in metadata.distributions(path=[str(libraries)]):
        paths = [Path(str(file.locate())) for file in package.files or [] if file.suffix not in (".py", ".pyd")]
        texts = [path for path in paths if any(word in path.name.lower() for word in _LICENCE_NAMES) and path.is_file()]
        content = b"\n\n".join(path.read_bytes() for path in texts) or str(package.read_text("METADATA")).encode()
        (folder / f"{package.name} {package.version}.txt").write_bytes(content)


def build(archive: Path, sha256: str, out: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        program, libraries = root / "program", root / "program/Lib/site-packages"
        _unpack_python(archive, sha256, program)
        _add_libraries(program, libraries)
        _add_licences(program, libraries, root / "licences")
        shutil.copytree(HERE.parent / "workbooks", root / "templates", ignore=shutil.ignore_patterns("*.xlam"))
        shutil.copytree(HERE.parent / "docs", root / "docs")
        for file in (HERE / "files").iterdir():
            (root / file.name).write_text(file.read_text("ascii"), "ascii", newline="\r\n")
        (program / "xlrisk-bundle.txt").write_text(f"xlrisk {__version__}\n{archive.name} {sha256}\n", "utf-8")
        out.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as package:
            for path in sorted(path for path in root.rglob("*") if path.is_file()):
                package.write(path, path.relative_to(root))


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m bundle", description="Build the zip for Windows.")
    parser.add_argument("python", type=Path, help=f"python.org's {PYTHON_ZIP}")
    parser.add_argument("--sha256", default=PYTHON_SHA256, help=f"the hash of another release of Python {PYTHON}")
    parser.add_argument("--out", type=Path, default=Path(f"dist/xlrisk-{__version__}-windows.zip"))
    given = parser.parse_args()
    if not given.python.is_file():
        parser.error(f"there is no file {given.python}")
    build(given.python, given.sha256, given.out)
    print(f"Wrote {given.out}, with the SHA-256 {hashlib.sha256(given.out.read_bytes()).hexdigest()}")
