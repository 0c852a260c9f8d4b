"""Writes the demo's input as a folder of CSV files, for .ci/windows."""

import csv
import sys
from pathlib import Path

from xlrisk.catalogue import ASSESSMENT


def write(folder):
    folder.mkdir(parents=True)
    for name, read in ASSESSMENT.example().items():
        if name != ASSESSMENT.previous:
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(read().rows)


if __name__ == "__main__":
    write(Path(sys.argv[1]))
