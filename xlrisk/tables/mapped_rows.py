"""The rows of a mapped table: which bank and date each of a return's figures belongs to."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache

from xlrisk.errors import InputError, listing, nearest, warn
from xlrisk.tables import totals
from xlrisk.tables.cells import Position, name_key, without_mark, word_key
from xlrisk.tables.dating import date_key
from xlrisk.tables.files import Sheets
from xlrisk.tables.mapped_fields import Spot, place_of
from xlrisk.tables.mapping import BANK, DATE, RENAME, SUBTOTAL, TOTAL, Rule, matches
from xlrisk.tables.return_dates import Dated, dating
from xlrisk.tables.return_sheets import figure_rules, is_sheet, sheets_of
from xlrisk.tables.returns import NoHeaderError, Return
from xlrisk.tables.stacked import check_one_date, date_columns
from xlrisk.tables.vocabulary import field_of

TOTAL_NAME = "Total"
_BY_BANK = ("banks", "panel", "history")
_MOST_COMPARED = 300  # names, each with every other


@dataclass(frozen=True)
class Record:
    """A row of the table to make. `spot` is the cell that names its bank."""

    bank: str
    spot: Spot
    date: Dated | None = None


def is_no_bank(name: str) -> bool:
    return totals.is_total(name) or totals.is_memo(name)


def _for_sheet(rules: Sequence[Rule], sheet: str) -> Rule | None:
    found = [rule for rule in rules if rule.sheet and is_sheet(rule.sheet, sheet)]
    return next(iter(found or [rule for rule in rules if not rule.sheet]), None)


class Records:
    """A table's banks are those of its first field's sheet, and other sheets are matched to them by name. With dates,
    it has every bank and date of any sheet. A list keeps the rows of its sheet."""

    def __init__(self, table: str, rules: Sequence[Rule], sheets: Sheets) -> None:
        self._table, self.fields = table, figure_rules(rules, table)
        own = [rule for rule in rules if word_key(rule.table) == word_key(table)]
        self.date_rules = [rule for rule in own if rule.field == DATE]
        self._roles = [rule for rule in rules if rule.field in (TOTAL, SUBTOTAL, RENAME)]  # these hold for every table
        self._bank = cache(self._name_to_use)
        self._date_key = cache(date_key)
        self._listed = [rule for rule in self.fields if field_of(rule.field).repeats]
        shared = [] if word_key(table).startswith("macro") else rules
        self._anchors = [rule for rule in (*own, *shared) if rule.field == BANK]
        self.sheets = {rule: sheets_of(rule, rules, sheets) for rule in self.fields}
        self.sources: dict[str, Return] = {}
        self._dating: dict[Return, Callable[[Position], Dated]] = {}
        for sheet in dict.fromkeys(sheet for names in self.sheets.values() for sheet in names):
            self._open(sheet, sheets)
        if empty := [rule for rule in self.fields if not self.sheets[rule]]:
            raise InputError(
                f'{empty[0].place}: none of the sheets "{empty[0].sheet}" has the header of the row "bank"'
            )
        first, *others = self.sources.values()
        self.has_banks = first.anchor.field == BANK
        is_plain = not others and first.is_by_row and not first.dates
        if self._listed and not is_plain:
            raise InputError(f"{self.fields[0].place}: {table} has several rows for a bank, so it needs one such sheet")
        is_pivoted = len({rule.where for rule in self.fields}) > 1
        self.is_list = bool(self._listed or (self.date_rules and is_plain and not is_pivoted))
        if self._listed and not self.date_rules:
            names = {first.corner, *(first.column(rule, rule.label) for rule in self._listed)}
            dates = set(date_columns(first.heading)) - {at for rule in self.fields for _, at in first.cells(rule)[:1]}
            check_one_date(first.heading, first.chosen(self._listed[0], first.records), dates, names)
        self._total_keys = {source: self._number_totals(source) for source in self.sources.values()}
        self.found: dict[Hashable, Record] = {}
        self._marked: dict[tuple[Return, Hashable], Hashable] = {}
        if self.is_list or not self.date_rules:
            for at in first.names():
                self._key(first, at, is_new=True)
            self._check_names()

    def _open(self, sheet: str, sheets: Sheets) -> None:
        fields = [rule for rule in self.fields if sheet in self.sheets[rule]]
        date = _for_sheet(self.date_rules, sheet)
        if self.date_rules and not date:
            raise InputError(f'{fields[0].place}: the mapping needs a row "date" for the sheet {sheet}')
        anchor = _for_sheet(self._anchors, sheet)
        if not anchor and word_key(self._table) not in _BY_BANK:
            anchor = next(iter(self._listed), date)
        if not anchor:
            raise InputError(f'{fields[0].place}: the mapping needs a row "bank" for the sheet {sheet}')
        try:
            source = self.sources[sheet] = Return(sheets[sheet](), anchor, fields, date)
        except NoHeaderError:
            if any(len(self.sheets[rule]) == 1 for rule in fields):
                raise
            warn(f'The sheet {sheet} has no header "{anchor.label}", so it is left out of {self._table}.')
            for rule in fields:
                self.sheets[rule].remove(sheet)
            return
        if date:
            self._dating[source] = dating(source, date, sheet)

    def _name_to_use(self, text: str) -> str | None:
        """None for a subtotal."""
        for role in (TOTAL, RENAME, SUBTOTAL):
            for rule in self._roles:
                if rule.field == role and text and matches(rule.label, text) and renames(rule, BANK):
                    return {TOTAL: TOTAL_NAME, RENAME: rule.to, SUBTOTAL: None}[role]
        return text

    def _name_of(self, source: Return, figure: Position) -> Position:
        """The label of a total or subtotal may stand left of the names."""
        row, column = source.name_of(figure)
        if source.has_banks_in_rows and column not in source.grid.filled[row]:
            for at in (at for at in source.grid.filled[row] if at < column):
                if self._bank(source.grid.text(row, at)) in (None, TOTAL_NAME):
                    return row, at
        return row, column

    def _number_totals(self, source: Return) -> dict[Position, int]:
        """Subtotals may all bear one name. In a long file that name stands on a row for each field."""
        if self.date_rules or any(rule.where for rule in self.fields):
            return {}
        seen, numbers = Counter[str](), dict[Position, int]()
        for at in source.names():
            if is_no_bank(text := source.grid.text(*at)) and self._bank(text) == text:
                numbers[at] = seen[name_key(text)]
                seen[name_key(text)] += 1
        return numbers

    def _key(self, source: Return, figure: Position, is_new: bool = False) -> Hashable | None:
        name = self._name_of(source, figure)
        bank = self._bank(source.grid.text(*name)) if self.has_banks else ""
        if bank is None:
            return None
        date = self._dating[source](figure) if self.date_rules else None
        key: Hashable = (name_key(bank), self._total_keys[source].get(name, 0), date and self._date_key(date.cell))
        if self.is_list or (self.has_banks and not bank):
            key = (source, figure[0] if source.has_banks_in_rows else name[1])
        if is_new and key not in self.found:
            self.found[key] = Record(bank, (source, name), date)
        return key

    def spots(self, rule: Rule, sheets: Sequence[str]) -> dict[Hashable, Spot]:
        """Where the rule's figure is for each row of the table."""
        spots: dict[Hashable, Spot] = {}
        for source in (self.sources[sheet] for sheet in sheets):
            for figure in source.cells(rule, self._date_of_row(source)):
                if (key := self._key(source, figure, is_new=bool(self.date_rules))) is None:
                    continue
                key = self._marked.get((source, key), key)
                if key in spots:
                    other, at = spots[key]
                    hint = source.difference(at, figure) if other is source else ""
                    name = source.grid.text(*self._name_of(source, figure))
                    raise InputError(
                        f'{rule.place}: "{name}" has this field in both {place_of(spots[key])} and '
                        f"{source.grid.place(*figure)}"
                        + (f". To choose, add a where such as {hint}" if hint else "")
                        + (", which have one date" if other is not source else "")
                    )
                spots[key] = source, figure
        return spots

    def _date_of_row(self, source: Return) -> Callable[[int], object]:
        return lambda row: self._dating[source]((row, source.corner)).cell if self.date_rules else None

    def _check_names(self) -> None:
        wanted = {key: each.bank for key, each in self.found.items() if each.bank and not is_no_bank(each.bank)}
        for source in list(self.sources.values())[1:]:
            own = {key: source.grid.text(*at) for at in source.names() if (key := self._key(source, at))}
            strangers = {key: text for key, text in own.items() if key not in self.found and text}
            unmarked = {name_key(without_mark(text)): key for key, text in strangers.items()}
            for key, name in wanted.items():  # a footnote mark may be on one sheet only
                if key not in own and (marked := unmarked.pop(name_key(without_mark(name)), None)):
                    self._marked[source, marked], own[key] = key, strangers.pop(marked)
            others = [text for text in strangers.values() if not is_no_bank(self._bank(text) or "")]
            problems = [
                f'{source.grid.source} has no bank "{name}"'
                + (f'; if it is "{match}", add a row "rename"' if (match := nearest(name, others, 0.5)) else "")
                for name in [name for key, name in wanted.items() if key not in own][:20]
            ]
            if problems:
                raise InputError("\n".join(problems))
            if others:
                warn(
                    f"{source.grid.source}: {listing(others)} are not among the banks of {self._table}, and are "
                    "left out."
                )

    def in_order(self) -> list[Hashable]:
        """Stacked or pivoted figures go by bank, then by date."""
        if self.is_list or not self.date_rules:
            return list(self.found)
        dates: dict[str, dict[Hashable, str]] = {}
        for key, record in self.found.items():
            dates.setdefault(name_key(record.bank), {})[key] = self._date_key(record.date.cell if record.date else None)
        if len(dates) <= _MOST_COMPARED:
            self._warn_of_respellings({self.found[next(iter(own))].bank: set(own.values()) for own in dates.values()})
        return [key for own in dates.values() for key in sorted(own, key=own.__getitem__)]

    def _warn_of_respellings(self, dates: dict[str, set[str]]) -> None:
        for at, (bank, own) in enumerate(dates.items()):
            if match := nearest(bank, [other for other in list(dates)[:at] if not own & dates[other]], 0.85):
                warn(
                    f'{self._table}: "{match}" and "{bank}" share no date, and count as two banks. If they are one, '
                    'add a row "rename".'
                )


def renames(rule: Rule, field: str) -> bool:
    """A row "rename" holds for banks and for texts such as classes, unless its where says field=class."""
    named = [word_key(value) for header, value in rule.where if word_key(header) == "field"]
    return word_key(field) in named if named else field not in ("borrower", "id")
