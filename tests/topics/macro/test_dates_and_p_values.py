"""Which period a year's figures come from, and CoStress's p-values."""

import numpy as np
import pytest
from scipy import stats

from tests.support import table_of, write
from xlrisk.errors import collect_warnings
from xlrisk.models.costress import costress
from xlrisk.models.macro import Outlook, bank_books, macro_stress
from xlrisk.models.sensitivity import Banks
from xlrisk.tables.files import read_table
from xlrisk.topics.banks.inputs.panel import read_panel
from xlrisk.topics.macro.analysis.losses import histogram
from xlrisk.topics.macro.analysis.satellites import Projection, Satellites
from xlrisk.topics.macro.inputs.outlooks import read_outlooks


@pytest.mark.parametrize(("per_year", "label"), [(4, "{}Q{}"), (12, "{}-{:02d}")])
def test_a_year_ends_with_its_last_period(folder, per_year, label):
    """The NPL ratio rises by 0.1 points a period, and credit growth is the period's number in percent."""
    past, ahead = (
        [label.format(year, at + 1) for year in years for at in range(per_year)] for years in ([2025], [2026, 2027])
    )
    write("panel.csv", "bank,date,npl_ratio,credit_growth\n" + "".join(f"A,{date},0.05,0\n" for date in past))
    write("model.csv", "equation,term,coef\nnpl_ratio,L.npl_ratio,1\nnpl_ratio,_cons,0.001\n")
    rows = (f"Baseline,{date},{at / 100}\n" for at, date in enumerate(ahead, start=1))
    write("paths.csv", "scenario,date,credit_growth\n" + "".join(rows))
    models = Satellites(read_panel(read_table("panel.csv"), None, fractions=True), read_table("model.csv"))
    with collect_warnings():
        outlook = Projection(models, read_table("paths.csv"), "pooled", False).outlooks(["A"])["Baseline"]
    ends = per_year * np.array([1, 2])
    assert outlook.npl_increase[0] == pytest.approx(0.001 * ends / 0.05)
    assert outlook.credit_growth[0] == pytest.approx(ends / 100)

    table_of("XLR_PROJECT", data="panel.csv", model="model.csv", scenarios="paths.csv").to_csv("found.csv", index=False)
    outlook = read_outlooks(read_table("found.csv"), ["A"])["Baseline"]
    assert outlook.npl_increase[0] == pytest.approx(0.001 * ends / 0.05)
    system = table_of("XLR_PROJECT", data="panel.csv", model="model.csv", scenarios="paths.csv", show="system")
    assert system["npl_increase"][ends - 1].tolist() == pytest.approx(0.001 * ends / 0.05)


def test_figure_2_sets_today_against_each_scenarios_last_year():
    banks = Banks(["A", "B"], [200, 300], [1000, 3000], [30, 90], {"performing": [1000, 3000]})
    rises, growth = np.array([[0.5, 1.0, 3.0]] * 2), np.array([[0.1, 0.2, 0.5]] * 2)
    outlooks = {"Baseline": Outlook(rises / 10, 0 * growth), "Bust": Outlook(rises, growth)}
    stress = macro_stress(banks, bank_books(banks, lgd=0.5, other_loans=20), outlooks, "Baseline")
    today = 2000 * 0.03 * 0.5
    found = [each.losses @ each.probabilities for each in (stress.before, *stress.after.values())]
    assert found == pytest.approx([today, today * 1.3, today * 4 * 1.1 * 1.2 * 1.5], rel=1e-4)
    edges, _ = histogram(stress)
    assert all(each.probabilities[each.losses > edges[-1]].sum() <= 1e-4 for each in stress.after.values())


def test_costress_p_values_are_two_sided_and_normal():
    draw = np.random.default_rng(4)
    found = costress(list("ABC"), draw.uniform(0.02, 0.1, (3, 40)), {"oil": draw.normal(size=40)}, 4).coefficients(20)
    assert found["p_value"].between(0.05, 0.95).sum() > 3
    expected = 2 * stats.norm.sf((found["coef"] / found["std_error"]).abs())
    assert found["p_value"].tolist() == pytest.approx(expected.tolist())
