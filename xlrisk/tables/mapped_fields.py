"""The fields of a mapped table: sums of a return's cells, each scaled, translated, multiplied or divided."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from xlrisk.errors import InputError, listing
from xlrisk.lazy import lazy
from xlrisk.tables.cells import Cell, ErrorCell, Position, as_text, word_key
from xlrisk.tables.mapping import Rule
from xlrisk.tables.numbers import readings
from xlrisk.tables.returns import Return
from xlrisk.tables.units import Unit, scaled, usual_size
from xlrisk.tables.values import Number
from xlrisk.tables.vocabulary import field_of, is_figure, is_ratio

_ANY_NUMBER = Number()

Spot = tuple[Return, Position]
Traced = tuple[Cell, list[Spot | str]]  # a value, and the cells that it came from with the words between them


def is_amount(rule: Rule) -> bool:
    """As far as its name tells. Series for regressions may be in any unit."""
    is_series = word_key(rule.table).startswith(("panel", "macro")) and not is_figure(rule.field)
    return not (is_series or is_ratio(rule.field) or field_of(rule.field).text or rule.field in ("", "duration"))


def place_of(spot: Spot) -> str:
    return spot[0].grid.place(*spot[1])


@dataclass(eq=False)
class Term:
    """What one rule reads, by the key of each row of the table. `translate` may respell a text.

    factors: what it is multiplied by, with the power 1, or divided by, with -1.
    """

    rule: Rule
    spots: Mapping[Hashable, Spot]
    sheets: Sequence[str]
    translate: Callable[[str], str | None]
    factors: list[tuple["MappedField", int]] = field(default_factory=list)

    @lazy
    def stated_units(self) -> list[Unit]:
        """A unit in a sheet's title holds for amounts if it is money, and for ratios if it is percent."""
        found: dict[Unit | None, None] = {}
        lines = {(source, at[source.is_by_row]): at for source, at in self.spots.values()}
        for (source, _), at in lines.items():
            title, name = source.title_unit, self.rule.field
            fits = title and (is_ratio(name) if title.is_percent else is_amount(self.rule))
            found[source.unit(at) or (title if fits else None)] = None
        return [unit for unit in found if unit and (unit.is_percent or unit.power is not None)]

    @lazy
    def is_percent(self) -> bool:
        """Whether the return says so, and no scale has the last word."""
        is_scaled = self.rule.has_scale and self.rule.scale != -1
        return not is_scaled and any(unit.is_percent for unit in self.stated_units)

    @lazy
    def plain_size(self) -> float:
        """Of the figures that have no percent sign of their own."""
        return usual_size(source.figure(*at) for source, at in self.spots.values() if "%" not in source.grid.text(*at))

    @lazy
    def _percent_divisor(self) -> float:
        if self.is_percent and (size := self.plain_size) <= 1:
            raise InputError(
                f'{self.rule.place}: the unit of "{self.rule.label}" is percent, but {size:g} may be {size:g}% or '
                f"{100 * size:g}%; map it in a row of its own, with the scale 0.01 or 1"
            )
        return 100 if self.is_percent else 1

    def _own(self, spot: Spot, as_fraction: bool) -> Cell:
        """A cell that cannot be scaled is passed on, so that whatever needs it says what is wrong with it."""
        source, at = spot
        cell, is_text = source.grid.cell(*at), field_of(self.rule.field).text
        if is_text or not (isinstance(cell, int | float) or readings(str(cell))):
            cell = self.translate(as_text(cell)) or cell
            if is_text or not (isinstance(cell, str) and readings(cell)):
                return cell
        try:
            number = _ANY_NUMBER.parse(cell, source.marks.finder(at[1]))
        except ValueError as error:
            return ErrorCell(f"what cannot be used: {error}")
        if "%" in str(cell) and abs(self.rule.scale) != 1:
            return ErrorCell(f"{cell}, to which the scale in {self.rule.place} would be applied twice")
        divisor = self._percent_divisor if as_fraction and "%" not in str(cell) else 1
        return number * self.rule.scale / divisor + 0.0

    def at(self, key: Hashable, as_fraction: bool) -> Traced:
        if key not in self.spots:
            wanted = listing(map("=".join, self.rule.where)) or "this bank"
            return None, [f"{listing(self.sheets, 2)}, which has no row with {wanted}"]
        value = self._own(self.spots[key], as_fraction or bool(self.factors))
        place: list[Spot | str] = [self.spots[key]]
        for factor, power in self.factors:
            other, other_place = factor.at(key, as_fraction=True)
            if not isinstance(value, float):
                break
            if not isinstance(other, float):
                return other, other_place
            if power < 0 and not other:
                return ErrorCell("0, by which nothing can be divided"), other_place
            value = value * other if power > 0 else value / other
            place += [" × " if power > 0 else " ÷ ", *other_place]
        return value, place


@dataclass(eq=False)
class MappedField:
    terms: list[Term]

    @property
    def name(self) -> str:
        return self.terms[0].rule.field

    @property
    def is_product(self) -> bool:
        return any(term.factors for term in self.terms)

    @lazy
    def unit(self) -> str:
        """As the table is to state it. Percent that is left so is read as under any other header."""
        if self.is_product:
            return ""
        if any(term.is_percent for term in self.terms):
            return "" if self._is_made_fraction else "%"
        units = [
            (unit, term.rule)
            for term in self.terms
            for stated in term.stated_units
            if not stated.is_percent and (unit := scaled(stated, term.rule.scale))
        ]
        for unit, rule in units:
            if unit.conflicts_with(units[0][0]):
                raise InputError(
                    f'{rule.place}: "{self.name}" would mix amounts in "{units[0][0].text}" and in "{unit.text}"; '
                    "read each in a row of its own, with a scale"
                )
        return units[0][0].text if units else ""

    @lazy
    def _is_made_fraction(self) -> bool:
        is_plain = all(term.plain_size > 1 for term in self.terms if term.is_percent)
        spots = (spot for term in self.terms if term.is_percent for spot in term.spots.values())
        if not is_ratio(self.name) or not is_plain:
            return False
        small = (0 < abs(source.figure(*at)) < 1 and "%" not in source.grid.text(*at) for source, at in spots)
        return self.name != "car" or not any(small)  # such a cell may show a percent, which the reader then says

    def at(self, key: Hashable, as_fraction: bool = False) -> Traced:
        """The sum of the terms, or else the first that is no number."""
        parts = [term.at(key, as_fraction or self._is_made_fraction) for term in self.terms]
        if len(parts) == 1:
            return parts[0]
        for value, place in parts:
            if not isinstance(value, float):
                return value, place
        places = [piece for _, place in parts for piece in (" + ", *place)]
        return math.fsum(value for value, _ in parts if isinstance(value, float)), places[1:]

    def place(self, key: Hashable) -> str:
        return "".join(piece if isinstance(piece, str) else place_of(piece) for piece in self.at(key)[1])
