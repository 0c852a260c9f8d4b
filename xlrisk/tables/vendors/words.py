"""What vendors call dates, names, fields and currencies, and what they write for a blank. All are word keys."""

import re
from contextlib import suppress
from datetime import date

from xlrisk.tables.cells import Cell, ErrorCell, word_key
from xlrisk.tables.dates import day_of
from xlrisk.tables.numbers import readings


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


DATE_HEADERS = _words("date dates day week month quarter year period time datetime datadate caldt dlycaldt")
NAMES = _words(
    "bank name ticker tickers symbol symbols tic ric security instrument company firm comnam conm isin permno gvkey id"
)
CURRENCY = _words("currency crncy curcd curcdd curcdq ccy")

# Each in the order of preference: a price that is adjusted for splits and dividends comes first.
PRICES = _words(
    "adjclose adjustedclose adjusted totreturnindexgrossdvds totreturnind ri pxlast lastprice close closeprice "
    "priceclose prc dlyprc prccd price p priceindex pi last"
)
RETURNS = _words("ret dlyret return returns totalreturn daytodaytotreturngrossdvds retx chgpct1d")
MARKET_CAPS = _words("curmktcap currentmarketcap historicalmarketcap companymarketcap marketcap marketvalue mktcap mv")
ASSETS = _words("bstotasset totalassets bookassets assets atq")
EQUITY = _words("totalequity totcommonequity bookequity equity seqq ceqq")
LIABILITIES = _words("bstotliab2 totalliabilities liabilities ltq")
SPREADS = _words("spreadbp cdsspread parspread spread cds pxmid pxlast lastprice")
_OTHERS = _words("open high low volume vol pxopen pxhigh pxlow pxvolume pxbid pxask dividends stocksplits shrout")
FIELDS = frozenset((*PRICES, *RETURNS, *MARKET_CAPS, *ASSETS, *EQUITY, *LIABILITIES, *SPREADS, *_OTHERS))

_NOT_AVAILABLE = {"", "na", "nana", "nan", "nd", "null", "theerrorna"}  # "", "..", "n.a.", "#N/A N/A"
# Bloomberg's and Datastream's reasons. A request that is still under way is no blank.
_WITH_REASON = re.compile(r"#N/A (?!Requesting)|\$\$ER:", re.IGNORECASE)
_SMALL_NUMBER = re.compile(r"-?\d{1,3}(?:[.,]\d+)?")  # which spares trying every form of date


def is_not_quoted(cell: Cell) -> bool:
    """A blank, or what data vendors write in place of one."""
    text = cell.text if isinstance(cell, ErrorCell) else cell
    if not isinstance(text, str):
        return text is None
    return bool(_WITH_REASON.match(text)) or (not text[-1:].isdigit() and word_key(text) in _NOT_AVAILABLE)


def may_be_a_day(cell: Cell) -> bool:
    """Also a number that is a year, or a day as Excel stores it."""
    if isinstance(cell, date | float | int | str) and not _SMALL_NUMBER.fullmatch(str(cell)):
        for order in ("day first", "month first"):
            with suppress(ValueError):
                return bool(day_of(cell, order))
    return False


def looks_like_a_day(cell: Cell) -> bool:
    """A date cell, or text that is a date and no number."""
    return isinstance(cell, date) or (isinstance(cell, str) and not readings(cell) and may_be_a_day(cell))


def heads_dates(text: str) -> bool:
    """pandas numbers a header that it meets again: Date.1."""
    return word_key(text).rstrip("0123456789") in DATE_HEADERS
