"""The zip for Windows, with Python and every library inside. docs/reference/it.md describes it."""

from pathlib import Path

HERE = Path(__file__).parent
PYTHON = "3.13"
FOR_WINDOWS = ("--platform", "win_amd64", "--python-version", PYTHON, "--only-binary=:all:", "--no-deps")
