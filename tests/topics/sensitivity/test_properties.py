"""What must hold for any banking system, checked on seeded random ones."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support import calculate, exactly
from xlrisk.errors import InputError, collect_warnings
from xlrisk.models.sensitivity import CLASSES, Banks, Rules, shocks, stress

FIVE = CLASSES[:5]
TABLES = ("banks", "sectors", "loans", "gaps", "interbank", "matrix", "scenarios")
ALL_DATA = {name: f"{name}.csv" for name in TABLES}

# Function, fixed arguments, and the argument that sizes the shock with its values from zero up
SHOCKS = {
    "npl": ("XLR_SHOCK_NPL", {}, "increase", (0, 0.3, 2, 50)),
    "sector": ("XLR_SHOCK_SECTOR", {"sectors": "sectors.csv", "sector": "one"}, "share", (0, 0.2, 1)),
    "borrowers": ("XLR_SHOCK_BORROWERS", {"loans": "loans.csv"}, "count", (0, 1, 2, 9)),
    "fx": ("XLR_SHOCK_FX", {}, "change", (0, 0.2, 1)),
    "fx_loans": ("XLR_SHOCK_FX", {"change": 0}, "npl_share", (0, 0.2, 1)),
    "rates": ("XLR_SHOCK_RATES", {"gaps": "gaps.csv", "revalue_bonds": True}, "change", (0, 0.02, 0.1)),
    "contagion": ("XLR_CONTAGION", {"interbank": "interbank.csv", "failed": "weakest 2"}, "lgd", (0, 0.3, 0.6, 1)),
}
CALLS = {name: (function, fixed | {size: sizes[2]}) for name, (function, fixed, size, sizes) in SHOCKS.items()} | {
    "car": ("XLR_CAR", {}),
    "migration": ("XLR_SHOCK_MIGRATION", {"matrix": "matrix.csv"}),
    "scenario": ("XLR_SCENARIO", ALL_DATA | {"scenario": "all"}),
}


def random_tables(seed):
    """Short in foreign currency and in the gap, so that a larger shock is a larger loss."""
    draw = np.random.default_rng(seed)
    count = int(draw.integers(3, 12))
    names = pd.Index([f"Bank {number}" for number in range(count)], name="bank")
    size = draw.lognormal(7, 1, count)

    def part(low, high):
        return size * draw.uniform(low, high, count)

    loans = {name: part(0.3, 0.5) if name == "performing" else part(0, 0.04) for name in FIVE}
    columns = {"capital": part(0.06, 0.2), "rwa": part(0.8, 1), "provisions": part(0, 0.1), "total_assets": size}
    columns |= {"fx_position": part(-0.05, 0), "fx_loans": part(0, 0.2), "bonds": part(0, 0.2), "duration": 3}
    columns |= {"deposits": part(0.5, 0.8), "liquid_assets": part(0.05, 0.4)}
    large = [
        (name, f"X{draw.integers(4)}", total * draw.choice([0.01, 0.02]), draw.choice(FIVE))
        for name, total in zip(names, size, strict=True)
        for _ in range(5)
    ]
    claims = size[:, None] * draw.uniform(0, 0.15, (count, count)) * (1 - np.eye(count))
    steps = [(name, 0.2, "") for name in ("npl", "downgrade", "migration", "fx", "fx_loans", "rates", "bonds")]
    steps += [("sector", 0.5, "one"), ("sector", 0.3, "two"), ("borrowers", 2, ""), ("contagion", 0.5, "")]
    return {
        "banks": pd.DataFrame(columns | loans, names),
        "sectors": pd.DataFrame({"one": part(0, 0.2), "two": part(0.01, 0.1)}, names),
        "loans": pd.DataFrame(large, columns=["bank", "borrower", "exposure", "class"]).set_index("bank"),
        "gaps": pd.DataFrame({"gap": part(-0.3, 0)}, names),
        "interbank": pd.DataFrame(claims, names, names),
        "matrix": pd.DataFrame(draw.dirichlet(np.ones(5), 5), FIVE, FIVE),
        "scenarios": pd.DataFrame(steps, pd.Index(["all"] * len(steps), name="scenario"), ["shock", "size", "target"]),
    }


@pytest.fixture(params=range(8))
def tables(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frames = random_tables(request.param)
    for name, frame in frames.items():
        frame.to_csv(f"{name}.csv")
    return frames


@pytest.mark.parametrize("shock", SHOCKS)
def test_zero_changes_nothing_and_more_never_raises_capital(tables, shock):
    function, fixed, size, sizes = SHOCKS[shock]
    results, start = [calculate(function, **fixed, **{size: value}) for value in sizes], calculate("XLR_CAR")
    assert set(results[0]["capital_loss"]) == {0}
    assert all(results[0][column] == start[column] for column in ("capital", "rwa", "car", "shortfall"))
    assert (np.diff([result["capital"] for result in results], axis=0) <= 0).all()
    assert (np.diff([result["shortfall"] for result in results], axis=0) >= 0).all()
    assert results[-1]["capital"][-1] < start["capital"][-1]


def test_the_identity_matrix_changes_nothing(tables):
    pd.DataFrame(np.eye(5), FIVE, FIVE).to_csv("matrix.csv")
    assert calculate("XLR_SHOCK_MIGRATION", matrix="matrix.csv")["capital"] == calculate("XLR_CAR")["capital"]


def test_banks_add_up_to_the_system(tables):
    for function, arguments in CALLS.values():
        result = calculate(function, **arguments)
        for column in ("capital_loss", "capital", "rwa", "shortfall"):
            assert result[column][-1] == exactly(sum(result[column][:-1]))
        assert result["car"][-1] == exactly(result["capital"][-1] / result["rwa"][-1])
    bands = calculate("XLR_DISTRIBUTION", minimum=0.14)
    assert sum(bands["banks"]) == len(tables["banks"])
    assert sum(bands["shortfall"]) == exactly(calculate("XLR_CAR", minimum=0.14)["shortfall"][-1])


def test_the_order_of_rows_and_columns_is_irrelevant(tables):
    calls = [*CALLS.values(), ("XLR_REVERSE", {}), ("XLR_DEPOSIT_RUN", {})]

    def figures():
        frames = [pd.DataFrame(calculate(name, **given)).drop(columns="warnings") for name, given in calls]
        return [frame.set_index("bank").fillna(-1).stack().to_dict() for frame in frames]

    before = figures()
    for seed, (name, frame) in enumerate(tables.items()):
        frame.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed).to_csv(f"{name}.csv")
    for after, expected in zip(figures(), before, strict=True):
        assert after == exactly(expected)


@pytest.mark.parametrize("shock", ["npl", "sector", "fx"])
def test_the_reverse_shock_lands_on_the_minimum(tables, shock):
    function, fixed, size, _ = SHOCKS[shock]
    points = calculate("XLR_REVERSE", shock=shock, minimum=0.06, **fixed)
    reached = [at for at, status in enumerate(points["status"]) if status == "reached"]
    assert reached
    for at in reached:
        assert calculate(function, **fixed, **{size: points["shock"][at]})["car"][at] == exactly(0.06)


def test_a_scenario_of_one_shock_is_that_shock(tables):
    for shock in ("npl", "sector", "borrowers", "fx", "fx_loans"):
        function, fixed, size, sizes = SHOCKS[shock]
        Path("scenarios.csv").write_text(f"scenario,shock,size,target\nS,{shock},{sizes[1]},{fixed.get('sector', '')}")
        alone = calculate(function, **fixed, **{size: sizes[1]})
        assert calculate("XLR_SCENARIO", **ALL_DATA, scenario="S")["capital"] == exactly(alone["capital"])


@pytest.mark.parametrize("seed", range(10))
def test_combined_shocks_agree_with_following_each_loan_through_every_case(seed):
    draw = np.random.default_rng(seed)
    stock = draw.uniform(10, 100, 5)
    banks, rates = Banks(["A"], 100, 1000, 500, dict(zip(FIVE, stock, strict=True))), Rules().rate_by_class
    matrices = draw.dirichlet(np.ones(5), (3, 5))
    expected = np.zeros((5, 5))
    for origin, *picks in itertools.product(range(5), repeat=4):
        worst = max((pick for pick in picks if pick != origin), key=rates.__getitem__, default=origin)
        expected[origin, worst] += stock[origin] * matrices[range(3), origin, picks].prod()
    np.fill_diagonal(expected, 0)
    parts = [shocks.migration(banks, pd.DataFrame(matrix, FIVE, FIVE).to_dict("index")) for matrix in matrices]
    combined = shocks.combine(banks, parts)
    assert combined.moves[0, :5, :5] == exactly(expected)


def test_shocks_that_each_take_the_whole_book_take_it_once():
    banks = Banks(["A"], 100, 1000, 15, {"performing": 500})
    parts = [shocks.downgrade(banks, 1), shocks.sector_default(banks, 500, 1), shocks.fx_loan_default(banks, 500, 1)]
    with collect_warnings():
        assert stress(banks, shocks.combine(banks, parts)).capital_loss == exactly([485])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"capital": [1, np.nan]}, "capital has missing"),
        ({"rwa": [1, 2, 3]}, "rwa has the shape"),
        ({"loans": {"doubtfull": 1}}, 'did you mean "doubtful"'),
        ({"provisions": -1}, "provisions must lie between"),
        ({"names": ["A", "A"]}, "no bank twice"),
    ],
)
def test_the_python_api_checks_its_input(change, message):
    with pytest.raises(InputError, match=message):
        Banks(**{"names": ["A", "B"], "capital": 1, "rwa": 10, "provisions": 0, "loans": {}} | change)
