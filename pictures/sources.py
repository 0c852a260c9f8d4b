"""The files that the pictures are cut from: the guide's exercise, the blank template and the demo's report."""

import sys
from dataclasses import dataclass
from pathlib import Path

from pictures.pages import output_of

EXERCISE = Path(__file__).parent.parent / "docs/guide/ecuador"
_OWN_TABLE = [["Prueba", "Sistema", "Grandes", "Pequeños"], ["Punto de partida"], ["NPLs rise 40%"]]


@dataclass(frozen=True)
class Sources:
    bulletin: Path
    folder: Path

    def file(self, name: str) -> Path:
        """It is made unless the folder already has it."""
        out = self.folder / name
        exercise = (self.bulletin, "--mapping", EXERCISE)
        commands = {
            "demo.xlsx": ("demo",),
            "blank.xlsm": ("new", "--blank"),
            "report.xlsx": ("run", *exercise),
            "public.xlsx": ("run", *exercise, "--publication"),
            "note.docx": ("run", *exercise),
            "filled.xlsx": ("fill", self.folder / "own.xlsx", *exercise),
        }
        if not out.exists():
            output_of(sys.executable, "-m", "xlrisk", *commands[name], "--out", out)
        return out
