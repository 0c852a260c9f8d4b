"""`xlrisk demo` beside the release's, from starting Python to the saved report: python -m benchmarks.demo"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.comparison import Ratio, report
from benchmarks.released import TODAY, Version, install_release, seconds_of

_REPEATS = 2


def _demo(version: Version, folder: Path) -> None:
    version.run("demo", "--out", folder / "report.xlsx", NUMBA_CACHE_DIR=str(folder))
    (folder / "report.xlsx").unlink()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        demos = [partial(_demo, version, Path(name)) for version in (install_release(Path(name)), TODAY)]
        first, *later = ([seconds_of(demo) for demo in demos] for _ in range(1 + _REPEATS))
    slow, fast = np.min(later, axis=0)
    report(Ratio("The first demo, which compiles the kernels", first[0], first[1]), Ratio("The demo", slow, fast, 1, 3))


if __name__ == "__main__":
    main()
