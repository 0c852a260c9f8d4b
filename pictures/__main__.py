"""Draw the manual's pictures again: python -m pictures BULLETIN."""

import argparse
import tempfile
from pathlib import Path

from pictures.crops import Chart, Rows
from pictures.pages import NotFoundError, page_of
from pictures.sources import Sources

FOLDER = Path(__file__).parent.parent / "docs/pictures"

# Each picture's file, its sheet (or words on its page, in Word), and the part to show.
PICTURES: dict[str, tuple[str, str, Chart | Rows]] = {
    "start": ("blank.xlsm", "Start", Rows("What can run", "Liquidity coverage")),
    "assumptions": ("blank.xlsm", "Assumptions", Rows(before="Market shocks")),
    "fields-read": ("report.xlsx", "Data read", Rows("Fields read", "net_interest_income", through="Total")),
    "front-page": ("report.xlsx", "Front page", Rows(before="The figures behind", most=1400)),
    "capital": ("report.xlsx", "Capital", Rows(before="Bold on red")),
    "solvency": ("report.xlsx", "Solvency", Rows("The paths", "Capital needed restores")),
    "publication": ("public.xlsx", "Liquidity", Rows(before="day by day")),
    "note": ("note.docx", "Summary", Rows(most=1400)),
    "demo-front-page": ("demo.xlsx", "Front page", Rows(before="The figures behind", most=1400)),
    "heat-map": ("demo.xlsx", "Heat map", Rows("Vulnerability", "Rank 1", through="CDS PD")),
    "sensitivity": ("demo.xlsx", "Summary", Chart("against the minimum")),
    "waterfall": ("demo.xlsx", "Solvency waterfall", Chart("step by step")),
    "npl-paths": ("demo.xlsx", "Macro results", Chart("mean NPL ratio")),
    "loss-distribution": ("demo.xlsx", "Loss distribution", Chart("Loss distribution")),
    "costress": ("demo.xlsx", "CoStress", Chart("Marginal contribution")),
    "crisis-index": ("demo.xlsx", "Crisis indices", Chart("SIV")),
    "premium": ("demo.xlsx", "Premium", Chart("physical PDs")),
    "srisk": ("demo.xlsx", "Simulated SRISK", Chart("both methods")),
    "fund": ("demo.xlsx", "Frailty summary", Chart("confidence level")),
    "cascade-exposure": ("demo.xlsx", "Cascade summary", Chart("Exposure by cause")),
    "network": ("demo.xlsx", "Contagion network", Chart("interbank network")),
    "cash-flow": ("demo.xlsx", "Cash-flow test", Chart("balance by bucket")),
    "rate-shocks": ("demo.xlsx", "Interest rate risk", Chart("each shock")),
    "credit-gap": ("demo.xlsx", "Credit gap", Chart("its trend")),
}


def draw(names: list[str], sources: Sources) -> list[str]:
    """Returns what could not be drawn, and why."""
    faults = []
    for name in names:
        file, where, part = PICTURES[name]
        try:
            page = page_of(sources.file(file), where)
            (FOLDER / f"{name}.png").write_bytes(page.png(part.box(page)))
        except NotFoundError as fault:
            faults.append(f"{name}: {fault}")
    return faults


def main() -> None:
    parser = argparse.ArgumentParser("python -m pictures", description=__doc__)
    parser.add_argument("bulletin", type=Path, help="Ecuador's bulletin of September 2025; the guide says where it is")
    parser.add_argument("--only", nargs="+", choices=PICTURES, default=list(PICTURES), metavar="PICTURE")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the reports here, and use those already here")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (given.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        faults = draw(given.only, Sources(given.bulletin, folder))
    if faults:
        raise SystemExit("\n".join(["These pictures are as they were. Correct their lines in PICTURES.", *faults]))


if __name__ == "__main__":
    main()
