"""XLR_CREDITRISK on a million loans in a CSV file, beside pandas.read_csv, each as a whole process.

On Linux: python -m benchmarks.million_loans.
"""

import math
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.processes import cost

LOANS, MOST_TIMES, AIM, MOST_MB = 1_000_000, 8, 3, 500


def loans(count: int) -> pd.DataFrame:
    draw = np.random.default_rng(1997)
    chances = draw.uniform(0.001, 0.05, count).round(5)
    return pd.DataFrame(
        {
            "id": [f"L{number:07}" for number in range(count)],
            "exposure": draw.lognormal(11, 1.3, count).round(2),
            "pd": chances,
            "pd_sd": (chances / 2).round(6),
            "lgd": draw.uniform(0.2, 0.8, count).round(2),
            "sector": np.array([f"Sector {number + 1}" for number in range(12)])[draw.integers(12, size=count)],
        }
    )


def main() -> None:
    book, missed = loans(LOANS), []
    expected = math.fsum(book["exposure"] * book["pd"] * book["lgd"])
    with tempfile.TemporaryDirectory() as folder:
        file, out = Path(folder, "loans.csv"), Path(folder, "out.csv")
        book.to_csv(file, index=False)
        baseline = cost(out, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", file, repeats=3)
        print(f"pandas.read_csv: {baseline}", flush=True)
        call = "-m", "xlrisk", "call", "XLR_CREDITRISK", f"loans={file}"
        # The contributions are six million figures to print, so only their memory has a target.
        for show, repeats, most_times in (("summary", 3, MOST_TIMES), ("contributions", 1, math.inf)):
            found = cost(out, *call, f"show={show}", repeats=repeats)
            result = pd.read_csv(out, index_col=0)
            total = result["value"]["expected_loss"] if show == "summary" else math.fsum(result["expected_loss"])
            if not math.isclose(total, expected, rel_tol=1e-12):
                raise SystemExit(f"{show}: the expected loss is {total}, and should be {expected}.")
            times = found.processor / baseline.processor
            print(
                f"{show}: {found}; {times:.1f} times the CPU time of pandas ({found.clock / baseline.clock:.1f} by the "
                f"clock); must be under {MOST_MB} MB" + f" and {MOST_TIMES} times, aim for {AIM}" * (show == "summary"),
                flush=True,
            )
            missed += [show] * (not (times < most_times and found.megabytes < MOST_MB))
    if missed:
        raise SystemExit(f"The target was missed: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
