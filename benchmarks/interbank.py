"""A report on banks with interbank totals, as their number grows. On Linux: python -m benchmarks.interbank."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.processes import Cost, cost

MOST_TIMES, AIM, MOST_MB = 8, 5, 1000


def banks(count: int, fragile: bool) -> pd.DataFrame:
    """A few are very large. In a `fragile` system each has lent a third of its assets, mostly to those few."""
    draw = np.random.default_rng(2004)
    assets = 1000 * np.sort(draw.lognormal(0, 1.5, count))[::-1]
    assets[:5] = assets.sum() * np.array([0.5, 0.4, 0.3, 0.2, 0.1])
    lent, owed = assets * draw.uniform(*((0.25, 0.4) if fragile else (0.01, 0.06)), (2, count))
    loans = assets * draw.uniform(0.35, 0.55, count)
    npl = loans * draw.uniform(0.01, 0.08, count)
    figures = {
        "total_assets": assets,
        "capital": assets * draw.uniform(*((0.02, 0.05) if fragile else (0.07, 0.13)), count),
        "rwa": assets * draw.uniform(0.5, 0.7, count),
        "loans": loans,
        "npl": npl,
        "provisions": npl * draw.uniform(0.6, 1.1, count),
        "deposits": assets * draw.uniform(0.4, 0.5, count),
        "liquid_assets": assets * draw.uniform(0.05, 0.1, count),
        "interbank_assets": lent,
        "interbank_liabilities": owed * (lent.sum() / owed.sum()),
    }
    return pd.DataFrame({"bank": [f"Bank {number + 1}" for number in range(count)]} | figures).round(2)


def _report(folder: Path, count: int, fragile: bool) -> Cost:
    banks(count, fragile).to_csv(folder / "banks.csv", index=False)
    found = cost(folder / "said.txt", "-m", "xlrisk", "run", folder / "banks.csv", "--out", folder / "report.xlsx")
    if "Not run: Interbank contagion" in (folder / "said.txt").read_text("utf-8"):
        raise SystemExit("The report has no contagion.")
    print(f"{count:,} banks, {'fragile' if fragile else 'sound'}: {found}", flush=True)
    return found


def main() -> None:
    missed = []
    with tempfile.TemporaryDirectory() as name:
        start = cost(Path(name, "said.txt"), "-c", "import xlrisk.cli, xlrisk.runs.outputs").processor
        for fragile in (False, True):
            few, many = (_report(Path(name), count, fragile) for count in (400, 2000))
            times, net = many.processor / few.processor, (many.processor - start) / (few.processor - start)
            print(
                f"2,000 banks take {times:.1f} times the CPU time of 400 ({many.clock / few.clock:.1f} by the clock, "
                f"{net:.1f} without start-up); must be under {MOST_TIMES}, aim for {AIM}"
            )
            missed += ["time"] * (not times < MOST_TIMES)
        missed += [f"{MOST_MB} MB"] * (not _report(Path(name), 5000, True).megabytes < MOST_MB)
    if missed:
        raise SystemExit(f"The target was missed: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
