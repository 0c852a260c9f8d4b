"""The guide's worked exercise gives the figures that the guide quotes, from the input that it prints."""

import csv

import pytest

import xlrisk
from pictures.sources import EXERCISE

GUIDE = " ".join(" ".join(page.read_text("utf-8") for page in EXERCISE.parent.glob("*.md")).replace("\\", "").split())


@pytest.mark.parametrize("name", ["mapping", "projections", "assumptions"])
def test_the_guide_prints_the_rows_of_its_files(name):
    _, *rows = csv.reader((EXERCISE / f"{name}.csv").read_text("utf-8").splitlines())
    printed = [" ".join(f"| {' | '.join(row[name == 'assumptions' or not row[0] :])} |".split()) for row in rows]
    assert [row for row in printed if row not in GUIDE] == []


@pytest.mark.slow
def test_the_guide_quotes_todays_results(shared):
    report = xlrisk.run(shared / "data/as_published/ecuador_boletin_2025-09.xlsx", mapping=EXERCISE)
    tests = ("with_stand_ins", "adjusted_for_under_provisioning", "npls_rise_40", "20_loss_on_business", "recession")
    start, adjusted, npl, sector, recession = (report.value(f"xlr.capital.{test}.system_car") for test in tests)
    paths = report["xlr.solvency.the_paths_and_the_capital_needed"].set_index(["Heading", "Scenario"])
    worst, baseline = (paths.loc[scenario, "Worst point"] for scenario in ("Recession", "Baseline"))
    run = report["xlr.liquidity.liquidity"].set_index("Measure").iloc[:, 0]
    quoted = [
        f"starts at {start:.1%}",
        f"leaves {adjusted:.1%}",
        f"only to {npl:.1%}",
        f"takes it to {sector:.1%}",
        f"now has {adjusted:.1%}, {npl:.1%} and {recession:.1%}",
        f"falls to {paths.loc['Recession', 'Year 2']['CAR']:.1%} in the second year",
        f"{worst['Banks below minimum']:.0f} banks are below the minimum, and they need USD "
        f"{worst['Capital needed']:,.0f} thousand",
        f"Here {baseline['Banks below minimum']:.0f} bank is below the minimum even in the baseline, where the need is "
        f"USD {baseline['Capital needed']:,.0f} thousand",
        f"{run['Banks in need of assistance']:.0f} banks run short, and would need USD {run['Assistance needed']:,.0f}",
        f"rise by {report.value('xlr.reverse_tests.system.rise_in_npls'):.0%}",
    ]
    assert [text for text in quoted if text not in GUIDE] == []
    assert not report.warnings
