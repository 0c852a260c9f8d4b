"""The files that the pictures are cut from: the guide's exercise, the blank template and the demo's report."""

import sys
from dataclasses import dataclass
from pathlib import Path

from pictures.pages import output_of

EXERCISE = Path(__file__).parent.parent / "docs/guide/ecuador"


@dataclass(frozen=True)
class Sources:
    bulletin: Path
    folder: Path

    def file(self, name: str) -> Path:
        """It is made unless the folder already has it."""
        out = self.folder / name
        exercise = (self.bulletin, "--mapping", EXERCISE)
        commands = {
            "demo.xlsx": ("demo", "--out"),
            "blank.xlsm": ("new", "--blank"),
            "report.xlsx": ("run", *exercise, "--out"),
            "public.xlsx": ("run", *exercise, "--publication", "--out"),
            "note.docx": ("run", *exercise, "--out"),
        }
        if not out.exists():
            output_of(sys.executable, "-m", "xlrisk", *commands[name], out)
        return out
