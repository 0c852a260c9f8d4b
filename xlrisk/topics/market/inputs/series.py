"""A system's market and book series, each read once and matched to the others by bank."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import pandas as pd

from xlrisk.errors import InputError, MissingDataError, collect_warnings, listing, warn
from xlrisk.functions.given import GivenTables
from xlrisk.lazy import lazy
from xlrisk.models import market
from xlrisk.tables.cells import Grid, match_name, name_key, word_key
from xlrisk.tables.series import open_series, read_series
from xlrisk.tables.units import stated_unit
from xlrisk.tables.values import INTEREST_RATE, SHARE, SIGNED_AMOUNT, Number
from xlrisk.tables.vendors import as_wide, words
from xlrisk.tables.vendors.wide import Stated, Wide
from xlrisk.topics.market.inputs import breaks, money, quotes
from xlrisk.topics.market.inputs.banks import warn_of_high_rates
from xlrisk.topics.market.inputs.lists import read_market_groups
from xlrisk.topics.market.inputs.wording import flagged, warn_where, when

_RATE_COLUMNS = dict.fromkeys(("rf", "rate", "riskfree", "riskfreerate"), INTEREST_RATE)
_AMOUNTS = {
    "market_caps": words.MARKET_CAPS,
    "liabilities": words.LIABILITIES,
    "book_assets": words.ASSETS,
    "book_equity": words.EQUITY,
    "separate_accounts": (),
}
_FIELDS = _AMOUNTS | {"prices": words.PRICES, "returns": words.RETURNS, "cds": words.SPREADS}


def _rate_column(frame: pd.DataFrame) -> str | None:
    return next((str(name) for name in frame if word_key(str(name)) in _RATE_COLUMNS), None)


class MarketTables(GivenTables):
    """The books say which banks there are. `exclude` names, between semicolons, those to leave out. `index` is
    the column of a market index, which is no bank.
    """

    def __init__(
        self,
        tables: Mapping[str, Grid | None],
        exclude: str | None = None,
        lacking: Mapping[str, str] | None = None,
        index: str | None = None,
    ) -> None:
        super().__init__(tables, lacking)
        self._exclude, self._index = exclude or "", index or ""
        self._wide: dict[str, Wide] = {}
        self._money: list[Stated] = []

    def table(self, name: str) -> Grid:
        """With a column for each bank, whatever the vendor's layout. Its units are held against those read before."""
        grid = super().table(name)
        if name not in _FIELDS:
            return grid
        if name not in self._wide:
            wide = as_wide(grid, _FIELDS[name])
            if name in _AMOUNTS:
                left_out = {name_key(each) for each in (*self._exclude.split(";"), self._index) if each.strip()}
                stated = [each for each in wide.money if name_key(each.name) not in left_out]
                titled = [Stated(*found)] if (found := stated_unit(grid)) else []
                money.check_stated(self._money + stated + titled)
                self._money += stated + titled
            self._wide[name] = wide
        return self._wide[name].grid

    def read_quotes(self, name: str, must_be_dated: bool = True) -> pd.DataFrame:
        """Prices, returns or market values, with every column."""
        grid = self.table(name)
        frame = read_series(grid, {"returns": Number(), "prices": quotes.PRICE}.get(name, quotes.QUOTE), must_be_dated)
        if {"open", "high", "low"} <= {word_key(str(column)) for column in frame}:
            raise InputError(
                f"{grid.source} has one share's Open, High and Low, which would count as banks; give a column of "
                "closing prices for each bank"
            )
        return frame

    def values_beside(self, frame: pd.DataFrame) -> pd.DataFrame | None:
        """The market values, if there are any, that can tell a split in these prices from a fall."""
        if not (self.given("market_caps") and isinstance(frame.index, pd.DatetimeIndex)):
            return None
        with suppress(MissingDataError):
            spelling = {name_key(str(name)): name for name in frame}
            caps = self._caps.rename(columns=lambda name: spelling.get(name_key(name), name))
            return caps.where(caps > 0)
        return None

    def _matched(
        self, frame: pd.DataFrame, name: str, banks: Sequence[str], known: Iterable[str], needed: bool = True
    ) -> pd.DataFrame:
        """The columns of `banks`, spelt as there. A column that is not `known` gets a warning."""
        source, columns = self.table(name).source, {name_key(str(column)): column for column in frame}
        found = {bank: columns[name_key(bank)] for bank in banks if name_key(bank) in columns}
        if not found:
            raise MissingDataError(f"{source} is about other banks ({listing(map(str, frame), most=2)}) than the books")
        keys = set(map(name_key, known))
        if strangers := [str(column) for key, column in columns.items() if key not in keys]:
            may_be_index = name in ("prices", "returns") and not self._index
            advice = " If one is a market index, name it as market for MES, SRISK and ΔCoVaR." * may_be_index
            warn(f"{source}: {listing(strangers)} left out, as {self._books_source} has no such bank.{advice}")
        if needed and (absent := [bank for bank in banks if bank not in found]):
            warn(f"{source} has no column for {listing(absent)}; results that need one leave such a bank out.")
        return frame[list(found.values())].set_axis(list(found), axis=1)

    @property
    def has_books(self) -> bool:
        return self.given("liabilities") or self.given("book_assets")

    def _kept(self, every: list[str], source: str) -> list[str]:
        names = filter(None, map(str.strip, self._exclude.split(";")))
        left_out = {match_name(name, f"a bank in {source}", every, "exclude") for name in names}
        if left_out and left_out == set(every):
            raise InputError("exclude: this leaves no bank")
        return [bank for bank in every if bank not in left_out]

    def _by_bank(self, frame: pd.DataFrame, name: str) -> pd.DataFrame:
        return self._matched(frame, name, self.banks, [*self._books.columns, self._index])

    def by_bank(self, frame: pd.DataFrame, name: str) -> pd.DataFrame:
        """For measures that can do without books: every column is then a bank."""
        if self.has_books:
            return self._by_bank(frame, name)
        return frame[self._kept(list(frame.columns), self.table(name).source)]

    def weights(self, banks: Sequence[str]) -> pd.DataFrame:
        """The market values of these banks, with or without books."""
        if self.has_books:
            return self.market_caps
        grid = self.table("market_caps")
        caps = {name_key(str(name)): column for name, column in self._caps.items()}
        if absent := [bank for bank in banks if name_key(bank) not in caps]:
            raise MissingDataError(
                f"{grid.source} has no column for {listing(absent)}; name an index as market, or exclude it"
            )
        return quotes.clean_values(pd.DataFrame({bank: caps[name_key(bank)] for bank in banks}), grid.source)

    @property
    def _books_source(self) -> str:
        return self.table("liabilities" if self.given("liabilities") else "book_assets").source

    @lazy
    def _books(self) -> pd.DataFrame:
        """Liabilities if they are given, or else assets."""
        books = read_series(self.table("liabilities" if self.given("liabilities") else "book_assets"), quotes.QUOTE)
        if len(books) > 1 and (market.dates_of(books).day == 1).all():
            warn(
                f"{self._books_source}: every date is the first of a month, and the figures are used from that day. "
                "If they are for the period that starts then, date them at its end."
            )
        return books

    @lazy
    def banks(self) -> list[str]:
        return self._kept(list(self._books.columns), self._books_source)

    @lazy
    def book_equity(self) -> pd.DataFrame:
        equity = self._by_bank(read_series(self.table("book_equity"), SIGNED_AMOUNT), "book_equity")
        if self.given("book_assets") and not self.given("liabilities"):
            breaks.check_equity(equity, self._books[equity.columns], self.table("book_equity").source)
        if negative := [str(bank) for bank in equity if (equity[bank] < 0).any()]:
            warn(
                f"{self.table('book_equity').source}: book equity is at times negative for {listing(negative)}. Such a "
                "bank stays in the system, and may dominate a result; exclude leaves it out."
            )
        return equity

    @lazy
    def liabilities(self) -> pd.DataFrame:
        """0 from the date at which a bank's books are 0, and NaN where they are not given."""
        books = self._books[self.banks]
        breaks.check_books(books, self._books_source)
        breaks.check_sizes(books, self._books_source)
        if not self.given("liabilities"):
            assets, equity = books, self.book_equity.reindex(index=books.index, columns=self.banks)
            books, source = (assets - equity).mask(assets == 0, 0.0), self.table("book_equity").source
            for bank in self.banks:
                if (wrong := (assets[bank] > 0) & (books[bank] <= 0)).any():
                    raise InputError(
                        f"{source}: on {when(wrong.idxmax())} the equity of {bank} is not below its assets; "
                        "check that both are in the same unit"
                    )
            if not (books > 0).to_numpy().any():
                raise InputError(f"{source} has no date in common with {self._books_source}")
        after_end = "leave at a 0; after a blank, their last figures serve while they are quoted, up to 18 months"
        quotes.describe_coverage(books.where(books > 0), self._books_source, after_end)
        return books

    def own_liabilities(self, separate_share: float) -> pd.DataFrame:
        """With only this share of insurers' separate accounts, whose losses fall mostly on policyholders."""
        if not self.given("separate_accounts"):
            return self.liabilities
        grid, debt = self.table("separate_accounts"), self.liabilities
        if separate_share == 1:
            warn(f"{grid.source} changes nothing until separate_share is set: SRISK counts these accounts in full.")
            return debt
        every = list(self._books.columns)
        accounts = self._matched(read_series(grid, quotes.QUOTE), "separate_accounts", every, every, needed=False)
        accounts = market.latest(accounts.filter(self.banks), market.dates_of(debt), market.OLDEST_BOOKS)
        if excess := flagged((accounts > debt[accounts.columns]) & (debt[accounts.columns] > 0)):
            raise InputError(f"{grid.source}: the accounts exceed all liabilities for {excess}; check their unit")
        what = "there is no figure for these books, so all liabilities count"
        warn_where(accounts.isna() & (debt[accounts.columns] > 0) & (accounts.max() > 0), grid.source, what)
        return (debt - (1 - separate_share) * accounts.reindex(columns=debt.columns).fillna(0)).mask(debt == 0, 0.0)

    @lazy
    def _caps(self) -> pd.DataFrame:
        return self.read_quotes("market_caps")

    @lazy
    def market_caps(self) -> pd.DataFrame:
        source = self.table("market_caps").source
        caps = quotes.clean_values(self._by_bank(self._caps, "market_caps"), source)
        debt = market.booked(self.liabilities[caps.columns], market.dates_of(caps))
        money.warn_of_leverage(caps, debt, f"{source} and {self._books_source}")
        return caps

    @lazy
    def returns(self) -> pd.DataFrame:
        """From returns or prices if there are any, and else from market values."""
        if self.given("market_caps") and not (self.given("returns") or self.given("prices")):
            warn("Without share prices, correlations come from market values, in which a share issue is a return.")
            return quotes.log_returns(self.market_caps, self.table("market_caps").source)
        name = "returns" if self.given("returns") else "prices"
        frame, source = self._by_bank(self.read_quotes(name), name), self.table(name).source
        if name == "returns":
            return quotes.clean_returns(frame, source, self.values_beside(frame))
        return quotes.log_returns(quotes.clean_prices(frame, source, self.values_beside(frame)), source)

    @lazy
    def _cds(self) -> pd.DataFrame:
        return read_series(self.table("cds"), quotes.QUOTE, True, **_RATE_COLUMNS)

    @lazy
    def spreads(self) -> pd.DataFrame:
        spreads = self._cds.drop(columns=_rate_column(self._cds) or [])
        return quotes.clean_spreads(self._by_bank(spreads, "cds"), self.table("cds").source)

    @lazy
    def rates(self) -> pd.Series | None:
        """The table of risk-free rates, or else such a column beside the CDS spreads."""
        if self.given("risk_free"):
            grid = self.table("risk_free")
            frame = read_series(grid, Number(), True, **_RATE_COLUMNS)
            if not _rate_column(frame):
                raise InputError(f'{grid.source} has no column "rate"')
        elif self.given("cds"):
            grid, frame = self.table("cds"), self._cds
        else:
            return None
        if not (name := _rate_column(frame)) or frame[name].isna().all():
            return None
        warn_of_high_rates(frame[name].to_numpy(), grid.source)
        return frame[name]

    @lazy
    def groups(self) -> dict[str, list[str]]:
        if not self.given("groups"):
            return {}
        groups = read_market_groups(self.table("groups"), list(self._books.columns), self._books_source)
        kept = {group: [bank for bank in members if bank in self.banks] for group, members in groups.items()}
        return {group: members for group, members in kept.items() if members}

    @lazy
    def recoveries(self) -> pd.DataFrame | None:
        return read_series(self.table("recovery"), SHARE) if self.given("recovery") else None

    @lazy
    def physical_pds(self) -> pd.DataFrame | None:
        if not self.given("physical_pd"):
            return None
        pds = self._by_bank(read_series(self.table("physical_pd"), SHARE), "physical_pd")
        if (typical := pds.median().median()) > 0.05:
            warn(f"{self.table('physical_pd').source}: the typical PD is {typical:.0%}; check that PDs are fractions.")
        money.warn_of_outsiders(pds, self.table("physical_pd").source, "fractions", 0, 0.2)
        return pds


def bank_columns(grid: Grid) -> Iterable[str]:
    with collect_warnings():  # any field has the names, and need not be the one that is used
        wide = as_wide(grid, sorted(words.FIELDS))
    return open_series(wide.grid)[0].labelled_columns().values()
