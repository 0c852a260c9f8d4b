"""From scenario to capital: the six properties on seeded random systems, and each channel by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xlrisk
from tests.support import exactly, table_of, write
from xlrisk.errors import InputError
from xlrisk.runs.everything import run_all
from xlrisk.tables.files import read_sheets

GIVEN = {"banks": "banks.csv", "projections": "paths.csv"}
INCOME = ["net_interest_income", "other_income", "operating_expenses", "credit_losses"]
RATIOS = ["car", "tier1_ratio", "cet1_ratio", "leverage_ratio"]
SEEDS = pytest.mark.parametrize("seed", range(4))


def system(seed, count=12):
    """Random banks in banks.csv, and random settings."""
    draw = np.random.default_rng(seed)
    rwa = draw.uniform(500, 5000, count)
    spans = {
        **{"capital": (0.11, 0.2), "tier1": (0.09, 0.11), "cet1": (0.06, 0.09), "leverage_exposure": (1.5, 2.5)},
        **{"performing": (0.6, 0.9), "past_due": (0, 0.03), "substandard": (0, 0.03), "doubtful": (0, 0.02)},
        **{
            "loss": (0, 0.02),
            "provisions": (0.03, 0.07),
            "net_interest_income": (0.02, 0.08),
            "other_income": (0, 0.02),
        },
        **{
            "operating_expenses": (0.02, 0.04),
            "credit_losses": (0, 0.01),
            "bonds": (0, 0.3),
            "fx_position": (-0.02, 0.02),
        },
        "fx_loans": (0, 0.2),
    }
    banks = pd.DataFrame({"bank": [f"B{at}" for at in range(count)], "rwa": rwa, "duration": 3, "buffer": 0.025})
    banks = banks.assign(**{name: rwa * draw.uniform(*span, count) for name, span in spans.items()}, minimum_cet1=0.045)
    banks.to_csv("banks.csv", index=False)
    return draw, banks, {"tax_rate": draw.uniform(0, 0.4), "tax_credit": seed % 2 == 0, "payout": (0, 0.5, 1, 1)[seed]}


def project(scenarios, show="periods", **settings):
    """The banks' results by scenario, for paths that all banks share."""
    frames = [
        pd.DataFrame(paths).assign(scenario=name, year=lambda it: it.index + 1) for name, paths in scenarios.items()
    ]
    pd.concat(frames).fillna(0).to_csv("paths.csv", index=False)
    found = table_of("XLR_SOLVENCY", **GIVEN, **settings, show=show)
    return [found[(found.scenario == name) & (found.bank != "System")].reset_index(drop=True) for name in scenarios]


def stormy(draw):
    spans = {
        "credit_growth": (-0.1, 0.1),
        "rate_change": (-0.01, 0.03),
        "fx_change": (-0.1, 0.3),
        "spread_change": (0, 0.02),
    }
    return {"npl_increase": draw.uniform(-0.3, 0.6, 5).cumsum()} | {
        name: draw.uniform(*span, 5) for name, span in spans.items()
    }


@SEEDS
def test_if_nothing_changes_each_year_repeats_last_years_profit(folder, seed):
    _, banks, settings = system(seed)
    [found] = project({"Calm": {"npl_increase": [0] * 5}}, **settings)
    assert list(found.pre_tax_profit) == exactly(list(banks[INCOME] @ [1, 1, -1, -1]) * 5)


@SEEDS
def test_a_copy_gives_the_baseline_and_higher_npls_never_help(folder, seed):
    draw, _, settings = system(seed)
    paths = stormy(draw)
    higher = paths | {"npl_increase": paths["npl_increase"] + draw.uniform(0, 0.3, 5).cumsum()}
    base, copy, worse = project({"Baseline": paths, "Copy": paths, "Worse": higher}, **settings)
    assert copy.drop(columns="scenario").equals(base.drop(columns="scenario"))
    figures = ["capital", *RATIOS]
    assert (worse[figures] <= base[figures] + 1e-12).all(axis=None)
    assert worse.capital.sum() < base.capital.sum()


@SEEDS
def test_without_income_year_1_is_the_shock_to_npls(folder, seed):
    draw, banks, _ = system(seed)
    banks.drop(columns=INCOME).to_csv("banks.csv", index=False)
    rise, rules = draw.uniform(0, 2), {"rwa_effect": draw.uniform(), "use_surplus": seed == 1}
    [found] = project({"Bust": {"npl_increase": [rise]}}, **rules)
    expected = table_of("XLR_SHOCK_NPL", banks="banks.csv", increase=rise, **rules)[:-1]
    figures = ["capital", "rwa", "shortfall", *RATIOS]
    assert found[figures].to_numpy() == pytest.approx(expected[figures].to_numpy(), abs=1e-10)
    assert "zero profit" in table_of("XLR_SOLVENCY", **GIVEN).attrs["warnings"]


@SEEDS
def test_a_loan_is_lost_once_and_earns_no_interest(folder, seed):
    _, banks, settings = system(seed)
    banks["other_income"] += banks.rwa / 10  # so that each year's profit bears its own losses
    banks.assign(lending_rate=0.1).to_csv("banks.csv", index=False)
    [found] = project({"Bust": {"npl_increase": [0.5, 0.5, 0.2, 0.5, 1]}}, **settings)
    once = table_of("XLR_SHOCK_NPL", banks="banks.csv", increase=0.5).capital_loss[:-1].to_numpy()
    losses, interest = (
        found[name].to_numpy().reshape(5, -1) - banks[name].to_numpy() for name in (INCOME[3], INCOME[0])
    )
    assert losses == pytest.approx(np.outer([1, 0, 0, 0, 1], once), abs=1e-10)
    npl = banks[["past_due", "substandard", "doubtful", "loss"]].sum(axis=1)
    assert interest == pytest.approx(-0.1 * np.outer([0.5, 0.5, 0.2, 0.5, 1], npl))


@SEEDS
def test_a_bank_cannot_pass_by_lending_less(folder, seed):
    draw, _, settings = system(seed)
    level = stormy(draw) | {"credit_growth": [0] * 5}
    scenarios = {"Level": level, "Less": level | {"credit_growth": draw.uniform(-0.3, 0, 5)}}
    steady, shrinking = project(scenarios, **settings)
    assert shrinking.drop(columns="scenario").equals(steady.drop(columns="scenario"))
    assert (project(scenarios, **settings, balance_sheet="dynamic")[1].rwa < steady.rwa).all()
    scenarios = {"Baseline": level | {"credit_growth": [0.1] * 5}, "Level": level}
    growing, lagging = project(scenarios, **settings)
    assert lagging.car.equals(growing.car)
    assert project(scenarios, **settings, balance_sheet="floored")[1].car.equals(steady.car)


@SEEDS
def test_the_causes_add_up_to_the_change_in_each_ratio(folder, seed):
    draw, _, settings = system(seed)
    [lowest] = project({"Storm": stormy(draw)}, "lowest", **settings)
    found = table_of("XLR_SOLVENCY", **GIVEN, **settings, show="waterfall")
    assert list(found.loc[:, "start":"denominator"].sum(axis=1)) == exactly(list(found.lowest))
    assert list(found[found.bank != "System"].lowest) == exactly(list(lowest[RATIOS].to_numpy().T.ravel()))


@pytest.fixture
def bank(folder):
    figures = {
        **{"bank": "A", "capital": 200, "rwa": 1000, "total_assets": 2000, "loans": 1000, "npl": 100, "provisions": 77},
        **{"net_interest_income": 90, "other_income": 10, "operating_expenses": 50, "credit_losses": 10, "duration": 4},
        **{"bonds_trading": 100, "bonds_fvoci": 200, "bonds_amortised": 300, "sovereign_bonds": 300},
        **{"sovereign_loans": 50, "fx_position": -40, "fx_loans": 200},
    }
    pd.DataFrame([figures]).to_csv("banks.csv", index=False)


def test_rates_work_through_the_gap_and_through_bonds_by_class(bank):
    write("gaps.csv", "bank,0-12m,over 1y\nA,-300,999\n")
    [found] = project({"S": {"npl_increase": 0, "rate_change": [0.02, 0.02, 0]}}, gaps="gaps.csv")
    assert list(found.net_interest_income) == exactly([84, 84, 90])
    assert found[["market_losses", "oci", "unbooked_losses"]].T.to_numpy().tolist() == exactly(
        [[8, 0, -8], [-16, 0, 16], [24, 24, 0]]
    )
    assert found.capital[0] == exactly(200 + 0.75 * (84 + 10 - 60 - 8) - 16)
    assert "for lack of data on repricing gaps" in table_of("XLR_SOLVENCY", **GIVEN).attrs["warnings"]


def test_the_sovereign_works_directly_and_through_credit(bank):
    [found] = project(
        {"S": {"npl_increase": 0, "spread_change": 0.05, "sovereign_haircut": [0, 0.3]}}, yield_to_npl=0.5
    )
    assert list(found.market_losses) == exactly([50 * 0.2, 90 - 0.3 * 50 * 0.2])
    assert list(found.oci) == exactly([-20, 6])
    assert list(found.credit_losses) == exactly([10 + 900 * 0.025 * 0.47, 10 + 15])


def test_the_exchange_rate_works_directly_through_credit_and_through_rwa(bank):
    [found] = project({"S": {"npl_increase": 0, "fx_change": [0.25]}}, rwa_effect=0)
    expected = table_of("XLR_SHOCK_FX", banks="banks.csv", change=0.25, npl_share=0.1).capital_loss[0]
    assert [found.market_losses[0], found.credit_losses[0] - 10, found.rwa[0]] == exactly([10, expected - 10, 1050])
    assert found.net_interest_income[0] == exactly(88)


def test_income_is_typed_in_changed_or_a_ratio_of_assets(bank):
    write(
        "paths.csv",
        "scenario,year,npl_increase,credit_growth,net_interest_income_ratio,other_income,operating_expenses_change\n"
        "S,0.5,0,0,0.02,,0\nS,1,0,0.1,0.04,7,0.2\nS,2,0,0,,,\n",
    )
    found = table_of("XLR_SOLVENCY", **GIVEN).query("bank == 'A'")
    assert found[INCOME].to_numpy().tolist() == exactly([[66, 7, 66, 11], [99, 11, 55, 11]])


def test_risk_weights_rise_with_pds_and_never_fall_again(bank):
    write("irb.csv", "bank,class,exposure,pd,lgd\nA,corporate,500,0.01,0.45\n")
    [found] = project({"S": {"npl_increase": [0, 1, 30, 80]}}, exposures="irb.csv", rwa_effect=0)
    assert list(found.rwa[:2]) == pytest.approx([1000, 1000 + 500 * (1.1486 - 0.9232)], abs=0.1)  # Basel II, Annex 5
    assert found.rwa[3] >= found.rwa[2] > found.rwa[1]


def test_ifrs_9_losses_stand_in_for_the_banks_that_have_them(folder):
    system(0, 2)
    write("stages.csv", "bank,stage1,stage2,stage3,provisions\nB1,1000,0,0,5\n")
    write("matrix.csv", "scenario,from,1,2,3\nS,1,0.9,0,0.1\nS,2,0,1,0\n")
    table_of("XLR_ECL", stages="stages.csv", matrices="matrix.csv", lgd=0.5, maturity=2).to_csv("ecl.csv", index=False)
    [usual], [found] = (project({"S": {"npl_increase": [1]}}, **more) for more in ({}, {"own_paths": "ecl.csv"}))
    assert list(found.credit_losses) == exactly([usual.credit_losses[0], 50 + 45 - 5])
    with pytest.raises(InputError, match="no row for credit_losses in year 2 of B1"):
        project({"S": {"npl_increase": [1, 1]}}, own_paths="ecl.csv")


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        ("scenario,year,npl_increase\nS,2,0", "no row for year 1"),
        ("scenario,year,rate_change\nS,1,0", 'needs a column "npl_increase"'),
        ("scenario,year,npl_increase,rate_change\nS,1,0,2", "for 2 percent, enter 0.02"),
        ("scenario,year,npl_increase,other_income\nS,1,0,2", 'an amount needs a column "bank"'),
        ("scenario,year,npl_increase,explosive\nS,1,0,npl_ratio", "is explosive"),
    ],
)
def test_bad_projections(folder, paths, message):
    write("paths.csv", paths)
    with pytest.raises(InputError, match=message):
        table_of("XLR_SOLVENCY", **GIVEN)


def methods():
    return " ".join(run_all(read_sheets(Path.cwd())).chapters[0].matrix.methods)


def test_the_report_leads_with_the_projection_only_if_there_is_income(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, banks, _ = system(0)
    write("projections.csv", "scenario,year,npl_increase\nBaseline,1,0.2\nBust,1,2\nBoom,1,0\n")
    write("assumptions.csv", "assumption,value\npayout,0.5\n")
    expected = table_of("XLR_SOLVENCY", banks="banks.csv", projections="projections.csv", payout=0.5, show="lowest")
    car, report = expected.query("scenario == 'Bust'").car.iloc[-1], xlrisk.run(".")
    assert f'{car:.1%} in "Bust"' in report.headline[0]
    assert '"Boom" gives a higher CAR than the baseline' in report.headline[0]
    for name in ("capital.bust.system_car", "solvency_waterfall.car.end.bust"):
        assert report.value(f"xlr.{name}") == exactly(car)
    assert any("Projected headroom" in each for each in report["xlr.heat_map.vulnerability_which_banks_may_fail"])
    assert "projected after tax and dividends" in methods()
    banks.drop(columns=INCOME).to_csv("banks.csv", index=False)
    assert ("zero profit" in (said := methods()), "after tax" in said) == (True, False)
    write("projections.csv", "scenario,year,npl_increase,credit_growth\nBoom,1,0,0.25\n")
    first, *others = xlrisk.run(".").headline
    [line] = [each for each in others if "zero profit" in each]
    assert "zero profit" not in first
    start = table_of("XLR_SHOCK_NPL", banks="banks.csv", increase=0).car.iloc[-1]
    assert f"makes up {100 * (start - start / 1.25):.1f} points of the fall" in line


def test_run_takes_the_result_of_xlr_ecl_as_it_stands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("banks.csv", "bank,capital,rwa,loans,npl,other_income\nA,200,1000,1000,0,30\n")
    stages = write("ecl_loans.csv", "bank,stage1,stage2,stage3,provisions\nA,1000,0,0,5\n")
    moves = write("ecl_moves.csv", "scenario,from,1,2,3\nS,1,0.9,0,0.1\nS,2,0,1,0\n")
    table_of("XLR_ECL", stages=stages, matrices=moves, lgd=0.5, maturity=2).to_csv("projections.csv", index=False)
    assert xlrisk.run(".").value("xlr.solvency.the_system_s_car.year_1.s") == exactly((200 + 30 - 90) / 1000)


def test_satellites_drive_income_and_the_scenarios_markets_reach_formula_and_report_alike(bank):
    for name in ("sectors", "loans", "migration", "gaps", "interbank", "history", "scenarios"):
        Path(f"{name}.csv").unlink()
    write("panel.csv", "bank,date,npl_ratio,other_income_ratio\nA,2025-06,0.1,0.01\nA,2025-12,0.1,0.01\n")
    write("macro.csv", "date,gdp\n2025-06,0.02\n2025-12,0.03\n")
    terms = (
        "npl_ratio,gdp,0,-1\nnpl_ratio,constant,,0.13\nother_income_ratio,gdp,0,0.1\nother_income_ratio,constant,,0.007"
    )
    write("satellites.csv", f"equation,variable,lag,coefficient\n{terms}\n")
    rows = "Baseline,2026-06,0.03,0\nBaseline,2026-12,0.03,0\nBust,2026-06,-0.01,0.1\nBust,2026-12,-0.03,0.25"
    write("macro_scenarios.csv", f"scenario,date,gdp,fx_change\n{rows}\n")
    given = {"data": "panel.csv", "model": "satellites.csv", "macro": "macro.csv", "scenarios": "macro_scenarios.csv"}
    table_of("XLR_PROJECT", **given).to_csv("paths.csv", index=False)
    found = table_of("XLR_SOLVENCY", **GIVEN).query("scenario == 'Bust'").iloc[0]
    assert [found.other_income, found.market_losses] == exactly([2000 * (0.006 + 0.004) / 2, 10])
    assert xlrisk.run(".").value("xlr.solvency.the_system_s_car.year_1.bust") == exactly(found.car)
