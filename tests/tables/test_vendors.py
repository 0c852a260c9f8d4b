"""Each vendor's layout gives the plain table."""

import numpy as np
import pandas as pd
import pytest

from tests.market_support import grid_of
from xlrisk.errors import InputError, collect_warnings
from xlrisk.tables.series import read_series
from xlrisk.tables.values import SHARE, Number
from xlrisk.tables.vendors import as_wide, words

PLAIN = pd.DataFrame(
    {"Ash": [10.5, 11.25, 12.5], "Oak": [20.5, np.nan, 22.75]},
    pd.DatetimeIndex(["2024-01-15", "2024-01-16", "2024-01-17"]),
)
ROWS = "2024-01-15,10.5,20.5\n2024-01-16,11.25,{}\n2024-01-17,12.5,22.75\n"
WITH_VOLUME = "2024-01-15,10.5,7,20.5,8\n2024-01-16,11.25,7,,8\n2024-01-17,12.5,7,22.75,8\n"
PAIRS = "15/01/2024,10.5,,15/01/2024,20.5\n16/01/2024,11.25,,17/01/2024,22.75\n17/01/2024,12.5,,,\n"
LAYOUTS = {
    "yfinance": "Price,Close,Close\nTicker,Ash,Oak\nDate,,\n" + ROWS.format(""),
    "yfinance, all fields": "Price,Close,Close,Adj Close,Adj Close\nTicker,Ash,Oak,Ash,Oak\nDate,,,,\n"
    "2024-01-15 00:00:00-05:00,1,2,10.5,20.5\n2024-01-16 00:00:00-05:00,1,2,11.25,\n2024-01-17,1,2,12.5,22.75\n",
    "yfinance by ticker": "Ticker,Ash,Ash,Oak,Oak\nPrice,Close,Volume,Close,Volume\nDate,,,,\n" + WITH_VOLUME,
    "one field of yfinance": "Ticker,Ash,Oak\nDate,,\n" + ROWS.format(""),
    "Bloomberg": "Start Date,15/01/2024,\nEnd Date,17/01/2024,\n,,\n,Ash,Oak\n,Last Price,Last Price\n"
    "Dates,PX_LAST,PX_LAST\n" + ROWS.format("#N/A Field Not Applicable"),
    "Bloomberg, two fields": ",Ash,,Oak,\nDates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME\n" + WITH_VOLUME,
    "BDH": "Ash,,,Oak,\nDate,PX_LAST,,Date,PX_LAST\n" + PAIRS,
    "BDH, names alone": "Ash,,,Oak,\n" + PAIRS,
    "pairs": "Date,Ash,,Date.1,Oak\n" + PAIRS,
    "pairs from Excel": [
        ["Ash", None, "Oak", None],
        [45306.0, 10.5, 45306.0, 20.5],
        [45307.0, 11.25, 45308.0, 22.75],
        [45308.0, 12.5, None, None],
    ],
    "Datastream": "Start,2024-01-15\nEnd,2024-01-17\nFrequency,D\nName,Ash - TOT RETURN IND,Oak - TOT RETURN IND\n"
    "Code,X1(RI),X2(RI)\nCURRENCY,E,U$\n" + ROWS.format("NA"),
    "Datastream with an error": 'Name,Ash,Oak,#ERROR\nCode,X1(P),X2(P),"$$ER: E100,INVALID CODE"\n' + ROWS.format(""),
    "quantmod": "Index,Ash.Close,Ash.Volume,Oak.Close,Oak.Volume\n" + WITH_VOLUME,
    "CRSP": "PERMNO,date,TICKER,PRC,VOL\n1,20240115,Ash,10.5,7\n1,20240116,Ash,-11.25,7\n1,20240117,Ash,12.5,7\n"
    "2,20240115,Oak,20.5,7\n2,20240117,Oak,22.75,7\n",
    "long, under any headers": "Emisora,Fecha de cierre,Precio\nAsh,15/01/2024,10.5\nAsh,16/01/2024,11.25\n"
    "Ash,17/01/2024,12.5\nOak,15/01/2024,20.5\nOak,17/01/2024,22.75\n",
    "long, with fields": "date,lender,field,value\n2024-01-15,Ash,PX_LAST,10.5\n2024-01-15,Ash,PX_VOLUME,7\n"
    "2024-01-15,Oak,PX_LAST,20.5\n2024-01-16,Ash,PX_LAST,11.25\n2024-01-17,Ash,PX_LAST,12.5\n"
    "2024-01-17,Oak,PX_LAST,22.75\nSource: a vendor\n",
    "dates across": "bank,2024-01-15,2024-01-16,2024-01-17\nAsh,10.5,11.25,12.5\nOak,20.5,,22.75\n",
    "titles and units": "Share prices,,\nSource:,Exchange,\ndate,Ash,Oak\n,EUR,EUR\n" + ROWS.format(""),
}


def read(text, wanted=words.PRICES):
    with collect_warnings() as warnings:
        return read_series(as_wide(grid_of("prices", text), wanted).grid, Number()), " ".join(warnings)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_plain_table(layout):
    found, _ = read(LAYOUTS[layout])
    pd.testing.assert_frame_equal(found, PLAIN, check_index_type=False)


def test_each_sheet_takes_its_own_field_and_says_so():
    text = ",Ash,,Oak,\nDates,PX_LAST,CUR_MKT_CAP,PX_LAST,CUR_MKT_CAP\n" + WITH_VOLUME
    found, warnings = read(text, words.MARKET_CAPS)
    assert found.iloc[0].to_dict() == {"Ash": 7, "Oak": 8}
    assert "only CUR_MKT_CAP is used" in warnings


@pytest.mark.parametrize(
    "text", ["date,bank,pd (%)\n2024,Ash,2\n2024,Oak,3\n", "Name,Ash,Oak\nCode,X1,X2\n,%,%\n2024,2,3\n"]
)
def test_percent_is_not_lost_on_the_way(text):
    assert read_series(grid_of("pds", text), SHARE).iloc[0].tolist() == [0.02, 0.03]


def test_a_plain_table_keeps_its_names():
    found, _ = read("date,Oil - Price,Oil - Volume\n" + ROWS.format(""))
    assert list(found) == ["Oil - Price", "Oil - Volume"]


def test_whole_amounts_that_could_be_excels_dates_stay_amounts():
    rows = [["date", "Ash", "Oak", "Elm"], [45306.0, 5.0, 45000.0, 46000.0], [45307.0, 6.0, 45001.0, 46001.0]]
    assert read(rows)[0].iloc[1].to_dict() == {"Ash": 6, "Oak": 45001, "Elm": 46001}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAYOUTS["BDH"].replace("22.75", "2x"), 'prices!E4.*"2x" is not a number'),
        (LAYOUTS["BDH"].replace("16/01", "36/01"), "prices!A4.*not a date"),
        (LAYOUTS["CRSP"] + "2,20240117,Oak,23,7\n", "prices!D7: Oak has another value for 2024-01-17 in prices!D6"),
        (LAYOUTS["CRSP"].replace("PRC", "X"), "the fields X and VOL.*delete the others"),
        ("date,Ash,Oak\n" + ROWS.format("#N/A Requesting Data..."), "C3.*is not a number"),
    ],
)
def test_an_error_names_the_cell_of_the_original(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
