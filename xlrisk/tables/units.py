"""Units in a header or in a row of their own: %, USD million, '000."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from statistics import median

from xlrisk.errors import InputError
from xlrisk.tables.cells import Grid

_SCALES = {
    **dict.fromkeys(("thousand", "thousands", "thous", "ths", "000", "000s", "k", "miles", "milliers", "milhares"), 3),
    **dict.fromkeys(("million", "millions", "mn", "mln", "mio", "m", "mm", "millones", "milhões"), 6),
    **dict.fromkeys(("tsd", "tausend", "migliaia", "tys", "ribu", "тыс", "тис"), 3),
    **dict.fromkeys(("millionen", "milioni", "milhoes", "milyon", "juta", "млн"), 6),
    **dict.fromkeys(("milliarden", "miliardi", "bilhoes", "mld", "mds", "milyar", "miliar", "млрд"), 9),
    **dict.fromkeys(("lakh", "lakhs"), 5),
    **dict.fromkeys(("crore", "crores"), 7),
    **dict.fromkeys(("billion", "billions", "bn", "bln", "mrd", "milliards", "bilhões"), 9),
    **dict.fromkeys(("trillion", "trillions", "tn", "trn"), 12),
}
_NAMES: dict[int | None, str] = {0: "units", 3: "thousand", 6: "million", 9: "billion", 12: "trillion"}
_CURRENCIES = {"$": "usd", "dollars": "usd", "€": "eur", "euro": "eur", "euros": "eur", "£": "gbp", "¥": "jpy"}
_CURRENCIES |= {"dólares": "usd", "reais": "brl", "soles": "pen", "zł": "pln", "rp": "idr", "tl": "try"}
_CURRENCIES |= {"руб": "rub", "грн": "uah", "тенге": "kzt"}  # noqa: RUF001
# These say that a unit is money, but not which currency's code it has.
_MONEY = frozenset(
    re.findall(
        r"\w+",
        "pesos bolivianos guaraníes quetzales colones lempiras córdobas balboas francs fcfa dinars dirhams rupees "
        "shillings pounds naira cedis tenge hryvnias rubles roubles kwanzas meticais",
    )
)
_RESPELT = {"r$ mil": "brl thousand", "r$": "brl", "miles de millones": "billion", "mil millones": "billion"}
_RESPELT |= {"s/": "pen", "di euro": "eur"}
_RESPELLING = re.compile("|".join(rf"\b{re.escape(words)}(?![^\W\d])" for words in _RESPELT))
_PERCENT = {"%", "percent", "pct", "percentage", "cent", "porcentaje", "porcentajes", "pourcentage", "percentual"}
_FILLERS = {
    "in",
    "of",
    "per",
    "en",
    "de",
    "em",
    "d",
    "amounts",
    "amt",
    "cifras",
    "montants",
    "valores",
    "us",
    "local",
    "national",
    "currency",
}
_PLAIN = {
    "ratio",
    "fraction",
    "amount",
    "units",
    "unit",
    "years",
    "quarters",
    "months",
    "number",
    "index",
    "text",
    "name",
    "date",
}
# Other abbreviations in capitals, such as FX or NET, are taken for currencies only beside a word such as million.
_CODES = frozenset(
    re.findall(
        r"\w+",
        "lcu usd eur gbp jpy chf cny cad aud nzd sek nok dkk pln czk huf ron bgn rub uah try ils zar ngn kes ghs egp "
        "mad inr pkr bdt lkr idr myr thb php vnd krw twd hkd sgd brl mxn ars clp cop pen sar aed qar kwd kzt xof xaf",
    )
)
_LONG_SCALES = "|".join(word for word in _SCALES if len(word) > 3)
_IN_A_SCALE = re.compile(rf"\b(?:in|en|em) (?=(?:\S+ )?(?:{_LONG_SCALES})\b)", re.IGNORECASE)
_SUFFIX = re.compile(r"(.+?)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\]|[,/]\s*([^,/]*)|(%)|\s(in\s.*))", re.IGNORECASE)


@dataclass(frozen=True)
class Unit:
    """`power` of ten is None where the unit does not say that it is money."""

    text: str
    is_percent: bool = False
    power: int | None = None
    currency: str | None = None

    def conflicts_with(self, other: "Unit") -> bool:
        pairs = ((self.power, other.power), (self.currency, other.currency))
        return any(None not in (own, others) and own != others for own, others in pairs)


def read_unit(text: str) -> Unit | None:
    """None unless every word belongs to a unit."""
    spelt = _RESPELLING.sub(lambda match: f"{_RESPELT[match[0]]} ", text.casefold())
    words = [word for word in re.findall(r"[^\W_]+|[%$€£¥]", spelt) if word not in _FILLERS]
    is_percent, power, currency = False, None, None
    is_scaled = any(word in _SCALES for word in words)
    codes = {code.casefold() for code in re.findall(r"\b(?:[A-Z]{3}|Rs)\b", text)} if is_scaled else set()
    for word in words:
        if word in _PERCENT:
            is_percent = True
        elif word in _SCALES:
            power = _SCALES[word]
        elif word in _CODES or word in _CURRENCIES or word in codes:
            currency = _CURRENCIES.get(word, word)
        elif word not in _PLAIN and word not in _MONEY:
            return None
    if not words or (words == ["000"] and text.strip().isdecimal()):
        return None
    return Unit(
        text.strip().removeprefix("(").removesuffix(")").strip(),
        is_percent,
        0 if power is None and (currency or _MONEY.intersection(words)) else power,
        currency,
    )


def split_unit(header: str) -> tuple[str, Unit | None]:
    """'Capital (USD million)' and 'CAR, %' are a name and a unit."""
    match = _SUFFIX.fullmatch(header)
    unit = read_unit(match[match.lastindex or 0]) if match else None
    if match and unit:
        return match[1], unit
    name, *last_words = header.rsplit(maxsplit=2) or [""]
    unit = read_unit(" ".join(last_words))
    return (name, unit) if unit and unit.power and unit.currency in _CODES else (header, None)


def _in_a_sentence(text: str) -> Unit | None:
    """As in 'Balances in thousands of pesos at 30 June'."""
    for match in _IN_A_SCALE.finditer(text):
        words = text[match.start() :].split()[:6]
        for count in range(len(words), 1, -1):
            unit = read_unit(" ".join(words[:count]).rstrip(".,;:)"))
            if unit and unit.power and words[count - 1].casefold() not in _FILLERS:
                return unit
    return None


def title_unit(grid: Grid, header_row: int) -> Unit | None:
    """The unit that the titles over a table give, if they give just one."""
    texts = (grid.text(row, at) for row, columns in grid.filled.items() if row < header_row for at in columns)
    units = (read_unit(text) or split_unit(text)[1] or _in_a_sentence(text) for text in texts if len(text) > 5)
    found = {
        (unit.is_percent, unit.power): unit for unit in units if unit and (unit.is_percent or unit.power is not None)
    }
    return next(iter(found.values())) if len(found) == 1 else None


def scaled(unit: Unit, scale: float) -> Unit | None:
    """What a unit of money becomes. Only a step of thousands is known to change it, and not to be a rate or weight."""
    if abs(scale) == 1:
        return unit
    steps = {10.0**-step: step for step in range(-12, 13, 3)}
    power = unit.power + steps[abs(scale)] if unit.power is not None and abs(scale) in steps else None
    if power not in _NAMES:
        return None
    return Unit(f"{(unit.currency or '').upper()} {_NAMES[power]}".strip(), False, power, unit.currency)


def usual_size(figures: Iterable[float]) -> float:
    """Figures under a unit of percent are in percent if this is above 1. Else they may be cells that show one."""
    sizes = [abs(figure) for figure in figures if abs(figure) > 0]
    return median(sizes) if sizes else math.inf


def stated_unit(grid: Grid) -> tuple[Unit, str] | None:
    """The first unit of money in a grid's titles or headers, and its place."""
    for column, text in grid.units.items():
        if (unit := read_unit(text)) and unit.power:
            return unit, grid.place(0, column)
    for row, columns in islice(grid.filled.items(), 8):
        for column in columns[:50]:
            text = grid.text(row, column)
            alone = read_unit(text) if len(text) > 5 else None
            unit = alone or split_unit(text)[1] or (_in_a_sentence(text) if len(columns) == 1 else None)
            if unit and unit.power:
                return unit, grid.place(row, column)
    return None


def check_same_unit(one: Grid, other: Grid) -> None:
    if (own := stated_unit(one)) and (others := stated_unit(other)) and own[0].conflicts_with(others[0]):
        raise InputError(
            f'{own[1]}: the unit is "{own[0].text}", but in {others[1]} it is "{others[0].text}"; give all amounts in '
            "one unit, or use a mapping"
        )
