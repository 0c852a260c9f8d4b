"""Pressing Run on Ecuador's 23 banks in LibreOffice, beside the release: python -m benchmarks.pressing_run [FOLDER]"""

import csv
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.comparison import Ratio, report
from benchmarks.released import TODAY, Version, install_release, seconds_of
from tests.libreoffice.office import libreoffice
from xlrisk.models.arrays import Floats

DATA = Path(sys.argv[1]) if sys.argv[1:] else TODAY.folder.parent / "shared/data/ecuador/exercise"
_KEPT = ("Start", "Live", "Formulas")


def _paste_banks(office: Any) -> None:
    for sheet in office.sheets():
        if not sheet.startswith(_KEPT) and not sheet.lower().endswith("assumptions"):
            office.clear(sheet, "A5:CZ9999")
    for sheet in ("Sectors", "Banks"):
        header, *rows = csv.reader((DATA / f"{sheet.lower()}.csv").read_text("utf-8").splitlines())
        office.clear(sheet, "A4:CZ4")
        office.paste(sheet, "A4", [header, *([row[0], *map(float, row[1:])] for row in rows)])
    office.recalculate()


def _presses(version: Version, home: Path) -> list[Floats]:
    """The first press, and one after a bank's capital is changed, which writes over the results."""
    home.mkdir()
    version.run("new", home / "book.xlsm")
    with version.start("serve", "--no-warm-up", XLRISK_HOME=str(home)) as server:
        try:
            assert server.stdout
            server.stdout.readline()
            with libreoffice(home / "profile", XLRISK_HOME=str(home)) as office:
                office.open(home / "book.xlsm")
                _paste_banks(office)
                seconds, reported, sheets = [], set(), len(office.sheets())
                for capital in (900_000.0, 950_000.0):
                    office.paste("Banks", "C5", [[capital]])
                    office.recalculate()
                    seconds.append(seconds_of(lambda: office.macro("XlrCommands.XlrRun")))
                    reported.add(next(row[1] for row in office.used("Capital") if row[0] == "Reported"))
                if len(reported) < 2:
                    raise SystemExit(f"{version.name} did not write new results.")
                print(f"{version.name} wrote {len(office.sheets()) - sheets} sheets")
                return seconds
        finally:
            server.terminate()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        slow, fast = _presses(install_release(folder), folder / "then"), _presses(TODAY, folder / "now")
        command = seconds_of(lambda: TODAY.run("run", DATA, "--out", folder / "report.xlsx"))
    print(f"Run takes {fast[0][1] / command[1]:.1f} times the {command[1]:.2f} s of CPU of xlrisk run; aim for 2")
    report(Ratio("Run", slow[0], fast[0], 3), Ratio("Run again", slow[1], fast[1], 3))


if __name__ == "__main__":
    main()
