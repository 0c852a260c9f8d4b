"""From a workbook or document to pages of pixels and text, through LibreOffice and Poppler."""

import io
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from lxml import html
from numpy.typing import NDArray
from python_calamine import CalamineWorkbook

DPI = 96
_TALLEST = 6000  # pixels: a sheet of weekly figures is far longer than any picture
_PAGE_A_SHEET = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'


class NotFoundError(Exception):
    """A sheet, text or chart that a picture names is no longer there."""


class Box(NamedTuple):
    """In pixels from the top left corner."""

    left: int
    top: int
    right: int
    bottom: int

    def holds(self, other: "Box") -> bool:
        return (
            self.left <= other.left < other.right <= self.right and self.top <= other.top < other.bottom <= self.bottom
        )


def output_of(*command: object) -> bytes:
    done = subprocess.run([str(part) for part in command], capture_output=True)
    if done.returncode:
        raise SystemExit(f"{command[0]} failed: {(done.stderr or done.stdout).decode(errors='replace')}")
    return done.stdout


@dataclass(frozen=True)
class Page:
    pdf: Path
    number: int

    def _poppler(self, program: str, *options: object) -> tuple[object, ...]:
        return program, "-f", self.number, "-l", self.number, "-r", DPI, *options, self.pdf

    def ink(self) -> NDArray[np.bool_]:
        """Which pixels are not white."""
        image = io.BytesIO(output_of(*self._poppler("pdftoppm", "-gray", "-H", _TALLEST)))
        _, size, _ = (image.readline() for _ in range(3))
        width, height = map(int, size.split())
        return np.frombuffer(image.read(), np.uint8).reshape(height, width) < 245

    def places(self, words: str) -> list[Box]:
        """The lines of text that have these words, from the top down."""
        document = html.fromstring(output_of(*self._poppler("pdftotext", "-bbox-layout"), "-").decode())
        found = [
            Box(*(round(float(line.get(side))) for side in ("xmin", "ymin", "xmax", "ymax")))
            for line in document.iter("line")
            if words in " ".join(word.text for word in line)
        ]
        return sorted(found, key=lambda box: box.top)

    def png(self, box: Box) -> bytes:
        area = ("-x", box.left, "-y", box.top, "-W", box.right - box.left, "-H", box.bottom - box.top)
        return output_of(*self._poppler("pdftoppm", "-png", *area))


def _as_pdf(file: Path, kind: str) -> Path:
    pdf = file.with_suffix(".pdf")
    if not pdf.exists():
        profile = f"-env:UserInstallation={(file.parent / 'profile').as_uri()}"
        output_of("soffice", profile, "--headless", "--convert-to", kind, "--outdir", file.parent, file)
    return pdf


def page_of(file: Path, where: str) -> Page:
    """A workbook's sheet of that name, or a Word document's first page with those words."""
    if file.suffix == ".docx":
        pdf = _as_pdf(file, "pdf")
        pages = [where in " ".join(text.split()) for text in output_of("pdftotext", pdf, "-").decode().split("\f")]
    else:
        pdf = _as_pdf(file, _PAGE_A_SHEET)
        pages = [name == where for name in CalamineWorkbook.from_path(file).sheet_names]
    if not any(pages):
        raise NotFoundError(f'{file.name} has no "{where}"')
    return Page(pdf, pages.index(True) + 1)
