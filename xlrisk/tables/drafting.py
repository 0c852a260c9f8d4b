"""A mapping proposed from a return's headers. Every row is a guess, which no run uses until it is confirmed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from statistics import mode

from xlrisk.errors import InputError, collect_warnings, listing, one_line
from xlrisk.progress import advance
from xlrisk.tables.cells import Cell, Grid, Rows, name_key, word_key
from xlrisk.tables.files import Sheets
from xlrisk.tables.glossary import Entry, entries
from xlrisk.tables.mapped import mapped_table
from xlrisk.tables.mapped_rows import is_no_bank
from xlrisk.tables.mapping import BANKS, SHEET, SUBTOTAL, TOTAL, Rule
from xlrisk.tables.remarks import names_many
from xlrisk.tables.survey import Guess, Survey, drafted_rule, survey
from xlrisk.tables.totals import may_be_total
from xlrisk.tables.units import usual_size
from xlrisk.tables.vocabulary import is_ratio

HEADER = ("field", "sheet", "label", "scale", "where", "confirmed", "would read", "note")


@dataclass(frozen=True)
class Drafted:
    """rows: the mapping, under `HEADER`. table: what it would make. remarks: what it lacks, and what went wrong."""

    rows: Rows
    table: Rows
    remarks: Sequence[str]


def _surveys(sheets: Sheets, faults: list[str]) -> list[Survey]:
    """The sheet with most fields comes first, then those about the same banks."""
    found = []
    for done, (name, read) in enumerate(sheets.items()):
        try:
            advance(f"Looking for banks in {name}", done, len(sheets))
            if word_key(name) != word_key(SHEET) and not read().is_result and (each := survey(name, read())):
                found.append(each)
        except InputError as error:
            faults.append(f"The sheet {name} was passed over: {one_line(error)}")
    if not found:
        raise InputError("\n".join([*faults, "No table of figures by bank was found, so no mapping could be drafted"]))

    def banks(each: Survey) -> set[str]:
        return {name_key(name) for name in each.names if not is_no_bank(name)}

    main = max(found, key=lambda each: len({g.rule.field for g in each.guesses}) * math.log1p(len(banks(each))))
    others = (each for each in found if each is not main and 2 * len(banks(main) & banks(each)) > len(banks(main)))
    return [main, *others]


def _scaled(guess: Guess, power: int | None) -> tuple[Rule, list[str]]:
    """`power` of ten is that of the unit in which most amounts are."""
    field, scale, notes = guess.rule.field, 1.0, list[str]()
    if field == "provisions" and math.fsum(guess.figures) < 0:
        scale, notes = -1.0, ["The sign is turned, as the return's is negative."]
    if is_ratio(field):
        if guess.needs_percent and usual_size(guess.figures) > (9 if field == "coverage" else 1):
            scale, notes = 0.01, ["The figures look like percent."]
    elif power is not None and guess.power not in (None, power):
        scale *= 10.0 ** ((guess.power or 0) - power)
        notes.append("The scale brings it to the unit of the other amounts.")
    return replace(guess.rule, scale=scale, has_scale=scale != 1), notes


def _large_enough(guesses: Sequence[Guess]) -> list[Guess]:
    """A chart of accounts has 'Deposits' and 'Loans' among its smallest items too."""
    assets = max((math.fsum(each.figures) for each in guesses if each.rule.field == "total_assets"), default=0.0)
    least = {name: entry.least * assets for name, entry in entries().items()}
    return [each for each in guesses if abs(math.fsum(each.figures)) >= least.get(each.rule.field, 0.0)]


def _likeliest_first(guesses: Sequence[Guess], entry: Entry) -> list[Guess]:
    """A header that most banks leave empty comes last."""
    most = max(sum(map(bool, guess.figures)) for guess in guesses)
    return sorted(guesses, key=lambda it: (2 * sum(map(bool, it.figures)) < most, entry.is_wrong(it.text), it.rank))


def _field_rules(surveys: Sequence[Survey]) -> Iterator[tuple[Rule, str]]:
    guesses = [guess for each in surveys for guess in _large_enough(each.guesses)]
    fields = {guess.rule.field for guess in guesses}
    known = {name: entries().get(name, Entry(())) for name in (*entries(), *sorted(fields)) if name in fields}
    ranked = {
        name: _likeliest_first([guess for guess in guesses if guess.rule.field == name], entry)
        for name, entry in known.items()
        if entry.instead_of not in fields
    }
    power = mode([own[0].power for own in ranked.values() if own[0].power is not None] or [None])
    for name, (best, *rivals) in ranked.items():
        others = [f'"{each.text}"' + f" on {each.rule.sheet}" * (each.rule.sheet != best.rule.sheet) for each in rivals]
        rule, notes = _scaled(best, power)
        notes += [f'This is "{best.text}".'] * (not any(map(str.isalpha, rule.label)))
        entry, is_wrong = known[name], known[name].is_wrong(best.text)
        notes += [entry.if_wrong] if is_wrong else [f"Check that {entry.check}."] * bool(entry.check)
        notes += [f"Also possible: {listing(dict.fromkeys(others), 3)}."] * bool(others)
        yield rule, " ".join(notes)
        if is_wrong and entry.add_back in ranked:
            note = f"This adds the {entry.add_back} back. Check that the row above is net of just these."
            yield replace(_scaled(ranked[entry.add_back][0], power)[0], field=name), note


def _subtotals(names: Sequence[str]) -> Iterator[tuple[Rule, str]]:
    """Names of groups. Those that alone start with the same two words take one row."""
    groups = [name for name in dict.fromkeys(names) if names_many(name) and not is_no_bank(name)]
    if whole := next((name for name in reversed(groups) if may_be_total(name)), None):
        groups.remove(whole)
        yield drafted_rule("", TOTAL, whole), "Taken for the sum of all banks, against which they are checked."
    starts: dict[str, list[str]] = {}
    for name in groups:
        start = " ".join(name.split()[:2])
        is_own = all(other in groups for other in names if other.startswith(start))
        starts.setdefault(start if is_own else name, []).append(name)
    for start, own in starts.items():
        label = own[0] if len(own) == 1 else f"{start}*"
        yield drafted_rule("", SUBTOTAL, label), f"Taken for a group of banks: {listing(own, 8)}."


def _would_read(field: str, table: Grid) -> str:
    rows = [row for row in range(1, len(table.rows)) if not is_no_bank(table.text(row, 0))]
    if field not in table.rows[0]:
        return ""
    if not (column := list(table.rows[0]).index(field)):
        return f"{len(rows):,} banks: {listing((table.text(row, 0) for row in rows), 3)}"
    figures = [cell for row in rows if isinstance(cell := table.cell(row, column), float)]
    gaps = f"; no figure for {len(rows) - len(figures):,} of the banks" * (len(figures) < len(rows))
    if is_ratio(field) and figures and table.units.get(column) != "%":
        return f"from {min(figures):.2%} to {max(figures):.2%}{gaps}"
    return f"total {math.fsum(figures):,.2f} {table.units.get(column, '')}".strip().replace(".00", "") + gaps


def _tried(rules: Sequence[Rule], sheets: Sheets) -> tuple[Grid | None, list[str]]:
    with collect_warnings() as warnings:
        try:
            return mapped_table(BANKS, rules, sheets), warnings
        except InputError as error:
            return None, [f"As it stands, the draft is refused: {one_line(error)}"]


def _rows(noted: Mapping[Rule, str], table: Grid | None, names_sheets: bool) -> Rows:
    return [
        [
            rule.field,
            rule.sheet if names_sheets else None,
            rule.label,
            rule.scale if rule.has_scale else None,
            "; ".join(map("=".join, rule.where)),
            "no",
            _would_read(rule.field, table) if table else None,
            note,
        ]
        for rule, note in noted.items()
    ]


def draft(given: Sheets) -> Drafted:
    sheets: Sheets = {name: cache(read) for name, read in given.items()}
    faults: list[str] = []
    with collect_warnings():
        surveys = _surveys(sheets, faults)
    fields = dict(_field_rules(surveys))
    if not fields:
        raise InputError(
            "No header was recognised as a bank's capital, loans or other field. The draft knows English, Spanish, "
            "French and Portuguese, and needs a sheet with a row or a column for each bank."
        )
    used = [
        each
        for sheet in dict.fromkeys(r.sheet for r in fields)
        for each in surveys
        if each.source.anchor.sheet == sheet
    ]
    anchors = {each.source.anchor: each for each in used}
    if len({(rule.label, rule.where) for rule in anchors}) == 1:
        anchors = {replace(used[0].source.anchor, sheet=""): used[0]}
    layouts = {
        True: "The banks are in rows, under this header.",
        False: "The banks are in columns, right of this cell.",
    }
    noted = {rule: f"{layouts[each.source.is_by_row]} {each.note}".strip() for rule, each in anchors.items()}
    noted |= dict(_subtotals([name for each in used for name in each.names])) | fields
    table, remarks = _tried(list(noted), sheets)
    present = {rule.field for rule in fields} | {entries()[r.field].instead_of for r in fields if r.field in entries()}
    if absent := [name for name, entry in entries().items() if entry.check and name not in present]:
        remarks.append(f"No header was recognised for {listing(absent, 20)}. If the return has one, add its row.")
    made: list[list[Cell]] = [list(row) for row in table.rows] if table else []
    return Drafted(_rows(noted, table, len(sheets) > 1), made, remarks + faults)
