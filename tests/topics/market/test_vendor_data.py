"""Market data with one fault each gives the clean data's figure, or a message with the bank and the date."""

import numpy as np
import pandas as pd
import pytest

from tests.market_support import result
from xlrisk.errors import InputError, collect_warnings
from xlrisk.tables.files import read_table
from xlrisk.topics.market.inputs.series import MarketTables

DAYS = pd.bdate_range("2022-12-30", "2023-12-29", name="date")
_DRAWS = np.random.default_rng(8).normal(0, 0.01, (len(DAYS), 4))
RETURNS = pd.DataFrame(_DRAWS[:, :3] + _DRAWS[:, 3:] * [1.2, 0.9, 1.4], DAYS, ["Ash", "Oak", "Elm"])
RETURNS["Index"] = _DRAWS[:, 3]
PRICES = 50 * (1 + RETURNS).cumprod()
CAPS = PRICES[["Ash", "Oak", "Elm"]] * [90, 70, 40]
DEBT = pd.DataFrame({"Ash": 8e4, "Oak": 6e4, "Elm": 4e4}, pd.Index(["2022Q4", "2023Q1", "2023Q2"], name="date"))
CDS = pd.DataFrame({"Ash": 110.0, "Oak": 90.0, "Elm": 150.0}, DAYS[-5:]).add(np.arange(5), axis=0)
DAY = "2023-06-14"


def srisk(**changed):
    given = {"prices": PRICES, "market_caps": CAPS, "liabilities": DEBT, "market": "Index"} | changed
    return result("XLR_SRISK", **{name: each for name, each in given.items() if each is not None})


def premium(**changed):
    return result("XLR_DIP_HISTORY", **{"cds": CDS, "prices": PRICES, "liabilities": DEBT, "paths": 200} | changed)


def by_hand(bank, last=DAYS[-1]):
    own, index = RETURNS.loc["2023":last, [bank, "Index"]].to_numpy().T
    return 0.08 * DEBT[bank].iloc[-1] - 0.92 * 0.6 ** np.polyfit(index, own, 1)[0] * CAPS[bank][last]


def scaled(frame, bank, factor, first=None, last=None):
    frame = frame.copy()
    frame.loc[first:last, bank] *= factor
    return frame


def test_clean_data_has_no_warning():
    found = srisk()
    assert found["srisk"]["Oak"] == pytest.approx(by_hand("Oak"))
    assert not found.attrs["warnings"]


@pytest.mark.parametrize("as_returns", [None, 1, 100])
@pytest.mark.parametrize(
    ("factor", "last"), [(1 / 2, None), (2 / 3, None), (10, None), (100, None), (0.01, None), (0.01, "2023-06-16")]
)
def test_a_split_or_a_slip_is_undone(factor, last, as_returns):
    prices = scaled(PRICES, "Oak", factor, DAY, last)
    found = srisk(prices=None, returns=as_returns * prices.pct_change()) if as_returns else srisk(prices=prices)
    assert found["srisk"]["Oak"] == pytest.approx(by_hand("Oak"))
    assert f"Oak (first on {DAY})" in found.attrs["warnings"]


def test_monthly_market_values_find_the_day_of_a_split():
    found = srisk(prices=scaled(PRICES, "Oak", 1 / 3, DAY), market_caps=CAPS.groupby(DAYS.to_period("M")).tail(1))
    assert found["srisk"]["Oak"] == pytest.approx(by_hand("Oak"))


@pytest.mark.parametrize("factor", [0.5, 0.01])
def test_a_crash_that_the_market_value_shares_stays(factor):
    prices = scaled(PRICES, "Oak", factor, DAY)
    own, index = prices.pct_change().loc["2023":, ["Oak", "Index"]].to_numpy().T
    found = srisk(prices=prices, market_caps=scaled(CAPS, "Oak", factor, DAY))
    assert found["beta"]["Oak"] == pytest.approx(np.polyfit(index, own, 1)[0])


def test_a_share_issue_on_a_bad_day_is_no_split():
    prices = scaled(PRICES, "Oak", 0.88, DAY)
    assert not srisk(prices=prices, market_caps=scaled(CAPS, "Oak", 0.88 * 1.25, DAY)).attrs["warnings"]


def test_a_slip_in_log_returns_does_not_reach_garch():
    clean, slipped = (np.log(each).diff() for each in (PRICES, scaled(PRICES, "Oak", 0.01, DAY, DAY)))
    found, expected = (result("XLR_GARCH", returns=each)["log_likelihood"] for each in (slipped, clean))
    assert found.tolist() == pytest.approx(expected.tolist())


def test_an_absurd_loss_is_no_srisk_of_zero():
    found = srisk(prices=PRICES.assign(Oak=(1 - 3 * RETURNS["Index"]).cumprod()))
    assert "Oak" not in found.index
    assert "no SRISK for Oak (last on 2023-12-29)" in found.attrs["warnings"]


def test_a_blank_last_row_is_a_late_quote_and_a_zero_is_an_exit():
    def ending(value):
        return [scaled(each, "Ash", value, DAYS[-1]) for each in (PRICES, CAPS, CDS)]

    prices, caps, cds = ending(np.nan)
    assert srisk(prices=prices, market_caps=caps)["srisk"]["Ash"] == pytest.approx(by_hand("Ash", DAYS[-2]))
    assert premium(prices=prices, cds=cds)["banks"].iloc[-1] == 3
    for function in ("XLR_DCC", "XLR_EWMA"):
        assert "Ash" in result(function, returns=prices.pct_change(), show="correlation")
    prices, caps, cds = ending(0)
    assert "Ash" not in srisk(prices=prices, market_caps=caps).index
    assert premium(prices=prices, cds=cds)["banks"].iloc[-1] == 2


def test_only_the_latest_frequency_counts():
    prices = pd.concat([PRICES[:"2023-06-30"].asfreq("W-FRI"), PRICES["2023-07-01":]])
    found = result("XLR_MES", prices=prices, market="Index")
    daily = RETURNS["2023-07-01":]
    worst = daily[daily["Index"] <= daily["Index"].quantile(0.05)]
    assert found["mes"].tolist() == pytest.approx((-worst.mean())[:3].tolist())
    assert "2023-01-06 to 2023-06-30" in found.attrs["warnings"]


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"prices": PRICES.assign(Oak=PRICES["Oak"].asfreq("W-FRI")).ffill()}, "exclude: Oak (first on 2023-01-02)"),
        ({"prices": PRICES.assign(Index=PRICES["Index"].shift())}, "Index (1 row late"),
        ({"prices": PRICES.assign(Elm=PRICES["Elm"].shift(-1))}, "Elm (1 row early"),
        ({"market_caps": scaled(CAPS, "Ash", 100)}, "market value for Ash (0."),
        ({"market_caps": scaled(CAPS, "Ash", 0.01)}, "times on 2023-12-29); check"),
        ({"market_caps": scaled(CAPS, "Ash", 100, DAYS[-1])}, "Ash (first on 2023-12-29)"),
        ({"liabilities": DEBT / 1000}, "check that both are in the same unit"),
        ({"liabilities": scaled(DEBT, "Elm", 10, "2023Q2")}, "check its unit: Elm (first on 2023-06-30)"),
        (
            {"liabilities": None, "book_assets": DEBT, "book_equity": scaled(DEBT / 10, "Elm", 0.001, "2023Q2")},
            "same unit: Elm (first on 2023-06-30)",
        ),
        ({"market": None}, "Index left out, as liabilities has no such bank. If one is a market index, name it"),
    ],
)
def test_a_doubt_names_the_bank(changed, message):
    assert message in srisk(**changed).attrs["warnings"]


def test_a_split_without_market_values_is_pointed_out():
    found = result("XLR_MES", prices=scaled(PRICES, "Oak", 0.5, DAY), market="Index")
    assert f"adjusted for splits: Oak (first on {DAY})" in found.attrs["warnings"]


def test_one_banks_spreads_in_percent_are_pointed_out():
    assert "figures of Ash (1.14 on 2023-12-29) are far" in premium(cds=scaled(CDS, "Ash", 0.01)).attrs["warnings"]
    with pytest.raises(InputError, match=r"under 1 for Ash \(first on 2023-12-28\)"):
        premium(cds=scaled(CDS, "Ash", 1e-4, DAYS[-2]))


def test_one_banks_books_in_thousands_are_pointed_out_without_market_values():
    assert "same unit: Oak (first on 2022-12-31)" in premium(liabilities=scaled(DEBT, "Oak", 1000)).attrs["warnings"]


def test_a_slip_in_one_banks_own_series_is_pointed_out():
    series = pd.DataFrame({"equity": scaled(CAPS, "Ash", 4, DAY, DAY)["Ash"], "debt": 8e4})
    assert f"equity (first on {DAY})" in result("XLR_MERTON", series=series).attrs["warnings"]


def test_one_long_download_serves_as_every_sheet():
    debt = DEBT.set_axis(DAYS[[0, 65, 129]]).reindex(DAYS)
    fields = {"PX_LAST": PRICES, "CUR_MKT_CAP": CAPS, "BS_TOT_LIAB2": debt}
    long = pd.concat({name: each.rename_axis(columns="ticker").stack() for name, each in fields.items()}, axis=1)
    text = long.to_csv()
    assert srisk(prices=text, market_caps=text, liabilities=text)["srisk"]["Oak"] == pytest.approx(by_hand("Oak"))


def with_currencies(frame, codes):
    return frame.to_csv().replace("\n", f"\nCURRENCY,{codes}\n", 1)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"liabilities": scaled(DEBT, "Ash", 1000, "2023Q2")}, "Ash goes from 80,000 to 80,000,000 on 2023-06-30"),
        (
            {"market_caps": CAPS.add_suffix(" (EUR million)"), "liabilities": DEBT.add_suffix(" (EUR bn)")},
            'liabilities!B1: the unit is "EUR bn", but in market_caps!B1 it is "EUR million"',
        ),
        ({"market_caps": CAPS.add_suffix(" (EUR)"), "liabilities": DEBT.add_suffix(" (USD)")}, "one currency"),
        ({"market_caps": with_currencies(CAPS, "E,SK,E")}, 'B2: the unit is "E", but in market_caps!C2 it is "SK"'),
        ({"prices": PRICES.set_axis(["Open", "High", "Low", "Close"], axis=1)}, "one share's Open, High and Low"),
    ],
)
def test_what_cannot_be_right_is_refused(changed, message):
    with pytest.raises(InputError, match=message):
        srisk(**changed)


def test_units_that_agree_and_prices_in_any_currency_pass():
    found = srisk(
        prices=PRICES.rename(columns={"Ash": "Ash (GBP)", "Oak": "Oak (USD)"}),
        market_caps=with_currencies(CAPS, "E,E,E"),
        liabilities=DEBT.add_suffix(" (EUR million)"),
    )
    assert found["srisk"]["Oak"] == pytest.approx(by_hand("Oak"))


@pytest.mark.slow
def test_the_clean_us_data_is_used_as_given(shared):
    names = ("prices", "market_caps", "cds", "book_assets", "book_equity")
    tables = MarketTables(
        {name: read_table(str(shared / f"data/us_market/{name}.csv")) for name in names}, index="SP500"
    )
    with collect_warnings() as warnings:
        assert [tables.returns.shape[1], tables.market_caps.shape[1], tables.spreads.shape[1]] == [20] * 3
    for doubt in ("undone", "lone jump", "does not", "out of step", "stands still", "same unit", "its unit", "8-fold"):
        assert doubt not in " ".join(warnings)
