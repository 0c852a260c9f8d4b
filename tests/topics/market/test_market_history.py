"""Market data as it comes, through to Lehar's measures by month and the premium by week."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.market_support import grid_of, result
from xlrisk.errors import InputError, MissingDataError
from xlrisk.models.merton import fit_merton
from xlrisk.tables.dates import day_of
from xlrisk.tables.files import read_table
from xlrisk.tables.series import read_series
from xlrisk.topics.market import example
from xlrisk.topics.market.inputs.lists import read_episodes
from xlrisk.topics.market.inputs.quotes import QUOTE

GONE, LATE, BIG = "Halcyon Mortgage", "Foxglove Direct", "Arden National"


def frame_of(rows):
    return pd.DataFrame(rows[1:], columns=rows[0]).set_index(rows[0][0])


TABLES = {name.lower().replace(" ", "_").replace("-", "_"): frame_of(rows) for name, rows in example.tables().items()}
BOOKS = {name: TABLES[name] for name in ("book_assets", "book_equity")}


def monthly(**changed):
    return result("XLR_LEHAR_HISTORY", **{"market_caps": TABLES["market_caps"], **BOOKS, "paths": 200} | changed)


def weekly(**changed):
    """For the autumn in which one bank fails."""
    given = {"cds": TABLES["cds"]["2024-10-01":"2024-12-10"], "prices": TABLES["prices"], **BOOKS, "paths": 1000}
    return result("XLR_DIP_HISTORY", **{name: each for name, each in (given | changed).items() if each is not None})


def on(table, day):
    return table[table["date"] == day]


def same(one, other):
    pd.testing.assert_frame_equal(one, other, check_exact=False, rtol=1e-6)
    return len(one) > 0


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((cell, "2001-12-31") for cell in ("Q4 2001", "2001Q4", "2001-Q4", "Dec 2001", "2001-12", "2001M12", 2001.0)),
        *((cell, "2001-12-01") for cell in ("2001-12-01", "1 Dec 2001", "01.12.01", 20011201.0, 37226.0, "37226")),
        (datetime(2001, 12, 1, 17, 30), "2001-12-01"),
        ("Feb 2024", "2024-02-29"),
    ],
)
def test_a_period_stands_for_its_last_day(cell, expected):
    assert day_of(cell, "day first") == date.fromisoformat(expected)


def test_a_month_is_what_the_functions_for_one_date_give():
    banks, day = monthly(show="banks", paths=5000), "2023-11-30"  # the first month, whose window also starts the EWMA
    ends = TABLES["market_caps"][:day].drop(columns=LATE).groupby(lambda label: label[:7]).tail(1)
    times = (pd.DatetimeIndex(ends.index) - pd.Timestamp(ends.index[0])).days / 365.25
    debt = (BOOKS["book_assets"] - BOOKS["book_equity"]).loc["2023Q3"]
    fits = {bank: fit_merton(times, ends[bank], debt[bank]) for bank in ends}
    returns = pd.DataFrame({bank: np.diff(np.log(fit.assets)) / np.diff(times) ** 0.5 for bank, fit in fits.items()})
    snapshot = pd.DataFrame(
        [[fit.asset_value, fit.debt, fit.asset_drift] for fit in fits.values()],
        pd.Index(list(fits), name="bank"),
        ["assets", "debt", "asset_drift"],
    ).assign(asset_vol=result("XLR_EWMA", returns=returns, show="volatility").iloc[-1])
    given = {"banks": snapshot, "correlation": result("XLR_EWMA", returns=returns, show="correlation")}
    columns = ["shortfall", "volatility_contribution", "shortfall_share"]
    assert same(on(banks, day)[columns], result("XLR_SHORTFALL", **given)[columns][:-1])
    indices = result("XLR_SYSTEMIC_INDEX", **given, share="5%;10%;20%", paths=5000)["value"]
    assert monthly(paths=5000).loc[day, indices.index].tolist() == pytest.approx(indices.tolist(), rel=1e-6)


def test_nothing_that_comes_later_changes_a_month():
    caps, assets = TABLES["market_caps"].copy(), BOOKS["book_assets"].copy()
    caps.loc["2024-06-01":] *= 0.5
    assets.loc["2024Q2":] *= 1.5
    before, after = monthly(), monthly(market_caps=caps, book_assets=assets)
    assert same(before[:"2024-05-31"], after[:"2024-05-31"])
    # The second quarter of 2024 ends on a Sunday, after June's last quote.
    assert (after["debt"] / before["debt"])[["2024-06-28", "2024-07-31"]].round(1).tolist() == [1, 1.5]
    delayed = monthly(book_assets=assets, reporting_lag=45)["debt"] / monthly(reporting_lag=45)["debt"]
    assert delayed[["2024-07-31", "2024-08-30"]].round(1).tolist() == [1, 1.5]


def test_a_jump_in_book_debt_is_a_return_only_if_asked():
    assets = BOOKS["book_assets"].copy()
    assets.loc["2025Q1":, BIG] *= 2
    plain, linked = (
        on(monthly(book_assets=assets, linked_returns=flag, show="banks"), "2025-03-31")["ewma_vol"][BIG]
        for flag in (False, True)
    )
    assert plain < 0.05
    assert linked == pytest.approx(np.log(2) * (12 * 0.06 / (1 - 0.94**39)) ** 0.5, rel=0.05)


def test_banks_enter_and_leave_whether_they_are_blank_zero_or_carried_forward():
    expected = monthly(show="banks")
    assert expected["date"][GONE].max() == "2024-10-31"
    assert expected["date"][LATE].min() == "2024-05-31"
    zeros = {name: TABLES[name].fillna(0) for name in ("market_caps", *BOOKS)}
    assert same(monthly(show="banks", **zeros), expected)
    carried = monthly(show="banks", market_caps=TABLES["market_caps"].ffill())
    assert same(carried, expected)
    assert f"is read as no quote: {GONE} (first on 2024-11-18)" in carried.attrs["warnings"]
    weeks = weekly()
    assert weeks["banks"][["2024-11-15", "2024-11-22"]].tolist() == [8, 7]
    assert same(
        weekly(cds=TABLES["cds"]["2024-10-01":"2024-12-10"].fillna(0), prices=TABLES["prices"].fillna(0)), weeks
    )


def test_order_spelling_holidays_and_returns_in_percent_change_nothing():
    prices, expected = TABLES["prices"], weekly()
    holiday = prices.loc[["2023-12-22"]].rename(index={"2023-12-22": "2023-12-24"})
    shuffled = pd.concat([prices, holiday]).iloc[::-1, ::-1].rename(columns=str.upper).assign(Index=100.0)
    found = weekly(prices=shuffled, book_equity=BOOKS["book_equity"].iloc[:, ::-1])
    assert same(found, expected)
    assert "prices: Index left out, as book_assets has no such bank" in found.attrs["warnings"]
    in_percent = weekly(prices=None, returns=100 * np.log(prices).diff())
    assert in_percent["dip"].tolist() == pytest.approx(expected["dip"].tolist(), rel=1e-4)
    debts = weekly(book_assets=None, book_equity=None, liabilities=BOOKS["book_assets"] - BOOKS["book_equity"])
    assert same(debts, expected)


def test_a_week_is_what_the_functions_for_one_date_give():
    day, prices = "2024-11-08", TABLES["prices"][:"2024-11-08"]
    given = {name: TABLES[name] for name in ("groups", "physical_pd")} | {"prices": prices, "lgd": 0.55}
    given["cds"] = TABLES["cds"]["2024-10-01":day].assign(RF=-0.004)
    equity = BOOKS["book_equity"].loc["2024Q3"]
    spreads = pd.DataFrame(
        {"spread_bp": TABLES["cds"].loc[day], "liabilities": BOOKS["book_assets"].loc["2024Q3"] - equity}
    )
    risks = result("XLR_CDS_PD", spreads=spreads.rename_axis("bank"), lgd=0.55, rate=-0.004)
    risks = risks.assign(
        physical_pd=TABLES["physical_pd"][:day].iloc[-1], equity=equity, group=TABLES["groups"]["group"]
    )
    matrix = result("XLR_DCC", returns=np.log(prices).diff(), show="correlation")
    one = {"banks": risks, "correlation": matrix, "paths": 1000}
    measures = ["dip", "dip_share", "actuarial", "risk_premium"]
    expected = result("XLR_DIP", **one)["value"][measures].tolist()
    assert weekly(**given).loc[day, measures].tolist() == pytest.approx(expected, rel=1e-5)
    for show, columns in (("banks", ["contribution", "others_loss_given_failure"]), ("groups", ["contribution"])):
        found, expected = on(weekly(**given, show=show), day), result("XLR_DIP", **one, show=show)[:-1]
        assert found[[*columns, "to_book_equity"]].to_numpy() == pytest.approx(
            expected[[*columns, "to_equity"]].to_numpy(), rel=1e-5
        )


def test_mertons_pd_at_a_months_end_is_that_of_the_monthly_fit():
    cds = TABLES["cds"]["2025-01-01":"2025-01-31"]
    weeks = on(weekly(cds=cds, market_caps=TABLES["market_caps"], merton_pds=True, show="banks"), "2025-01-31")
    month = on(monthly(show="banks"), "2025-01-31")
    assert weeks["physical_pd"].tolist() == pytest.approx(stats.norm.cdf(-month["distance_to_default"]), rel=1e-8)
    early = weekly(cds=TABLES["cds"]["2024-05-01":"2024-06-10"], market_caps=TABLES["market_caps"], merton_pds=True)
    assert early["actuarial"].isna().tolist() == [True] * 4 + [False] * 3
    assert f"blank in 4 weeks from 2024-05-03, for lack of a physical PD of {LATE}" in early.attrs["warnings"]


def test_sparse_recovery_rates_are_averaged_and_smoothed():
    recovery = "date,A,B\n2024-10-04,0.3,0.5\n2024-10-11,,0.39\n2024-11-01,0.36,\n2024-11-08,0.30,0.40\n"
    found = weekly(recovery=recovery)["recovery"]  # a straight line is its own trend
    assert found.tolist() == pytest.approx([0.4, 0.39, 0.38, 0.37, 0.36] + [0.35] * 6, abs=1e-8)


def test_negative_book_equity_a_short_series_and_a_dead_spread_get_a_warning_and_break_nothing():
    equity, prices, cds = BOOKS["book_equity"].copy(), TABLES["prices"].copy(), TABLES["cds"]["2024-03-01":"2024-10-31"]
    equity.loc["2024Q3", BIG] = -500
    prices.loc[:"2025-11-01", LATE] = np.nan
    found = weekly(book_equity=equity, prices=prices, cds=cds.assign(Eastmere=80.0), show="banks", paths=100)
    last = on(found, "2024-10-31")
    assert last["liabilities"][BIG] == BOOKS["book_assets"][BIG]["2024Q3"] + 500
    assert np.isnan(last["to_book_equity"][BIG])
    assert LATE not in found.index
    assert found["date"]["Eastmere"].max() == "2024-08-23"
    for text in (f"negative for {BIG}", f"{LATE} is left out of the correlations", "in days: Eastmere (244)"):
        assert text in found.attrs["warnings"]


def test_doubtful_units_are_pointed_out_and_banks_can_be_excluded():
    assert "check that both are in the same unit" in monthly(market_caps=TABLES["market_caps"] / 1000).attrs["warnings"]
    slip = TABLES["market_caps"].copy()
    slip.loc["2023-03-01", BIG] *= 10
    assert f"a split or a slip: {BIG} (first on 2023-03-01)" in monthly(market_caps=slip).attrs["warnings"]
    assert "not in percent" in weekly(cds=TABLES["cds"]["2024-10-01":"2024-10-20"] / 100).attrs["warnings"]
    without = {name: TABLES[name].drop(columns=[BIG, GONE]) for name in ("market_caps", *BOOKS)}
    assert same(monthly(exclude=f"{BIG.lower()}; {GONE}"), monthly(**without))


def test_groups_may_be_counts_of_columns_and_add_up_to_the_system():
    counted = monthly(groups="name,count\nUniversal,3\nRegional,3\nMortgage,2\n", show="groups")
    assert same(counted, monthly(groups=TABLES["groups"], show="groups"))
    sums = counted.groupby("date")[["shortfall", "volatility_contribution"]].sum().to_numpy()
    assert sums == pytest.approx(monthly()[["shortfall", "volatility"]].to_numpy())


@pytest.mark.parametrize(
    ("function", "changed", "error", "message"),
    [
        (monthly, {"market_caps": TABLES["market_caps"][:200]}, MissingDataError, "too short to fit asset values"),
        (monthly, {"market_caps": TABLES["market_caps"].add_prefix("X")}, MissingDataError, "about other banks"),
        (monthly, {"market_caps": -TABLES["market_caps"]}, InputError, "market_caps!B2.*0 or more"),
        (monthly, {"book_equity": 1000 * BOOKS["book_equity"]}, InputError, f"equity of {BIG} is not below its assets"),
        (monthly, {"groups": "name,count\nAll,7\n"}, InputError, "counts add up to 7, but book_assets has 8"),
        (monthly, {"exclude": "Arden Natoinal"}, InputError, f'did you mean "{BIG}"'),
        (monthly, {"market_caps": f"date,{BIG}\n01/02/2024,5\n"}, InputError, "day or the month first"),
        (weekly, {"cds": TABLES["cds"] / 1e4}, InputError, "give them in basis points"),
        (weekly, {"cds": TABLES["cds"].assign(RF=1.69)}, InputError, "for 1.69 percent"),
        (weekly, {"risk_free": TABLES["risk_free"][:5]}, InputError, "rate is not known on 2024-10-04"),
        (weekly, {"prices": None}, MissingDataError, "argument prices is needed"),
    ],
)
def test_bad_market_data(function, changed, error, message):
    with pytest.raises(error, match=message):
        function(**changed)


def test_a_file_with_decimal_commas_and_short_years_reads_as_the_clean_one(shared):
    clean = pd.read_csv(shared / "data/us_market/market_caps.csv", index_col=0, parse_dates=True)
    found = read_series(read_table(str(shared / "data/as_published/us_market_cap_decimal_comma.csv")), QUOTE)
    assert (str(found.index[0].date()), found["AIG"].iloc[0]) == ("1999-12-30", 167_113.52)
    assert found["JPM"]["2008-09-15"] == pytest.approx(clean["JPM"]["2008-09-15"], rel=1e-4)


def test_episodes_are_read_by_header_and_one_date_shows_the_order_of_all():
    episodes = read_episodes(grid_of("crises", "End Date,Start Date,Name\n31/01/2025,01/08/2024,Slump\n"))
    assert episodes == {"Slump": (date(2024, 8, 1), date(2025, 1, 31))}
