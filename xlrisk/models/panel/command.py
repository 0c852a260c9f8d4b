"""A GMM model, and reading one from a command for Stata's xtabond2 (Roodman 2009)."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlrisk.errors import InputError, listing, warn
from xlrisk.models.panel.terms import Names, Term, split_words

DIFF, LEVEL, BOTH = "diff", "level", "both"


@dataclass(frozen=True)
class GmmStyle:
    """Lags `first` to `last` (None for all) of `terms`, with an instrument for each period unless collapsed.

    With `split`, those of the two equations are tested apart.
    """

    terms: Sequence[Term]
    first: int = 1
    last: int | None = None
    collapse: bool = False
    equation: str = BOTH
    passthru: bool = False
    split: bool = False


@dataclass(frozen=True)
class IvStyle:
    """One instrument for each term: transformed like the regressors, unless `passthru`."""

    terms: Sequence[Term]
    equation: str = BOTH
    passthru: bool = False
    missing_as_zero: bool = False


@dataclass(frozen=True)
class GmmModel:
    """The defaults are xtabond2's. Difference GMM is `system=False`, and has no constant.

    condition: what follows Stata's `if`.
    """

    dependent: Term
    terms: Sequence[Term]
    gmm_style: Sequence[GmmStyle] = ()
    iv_style: Sequence[IvStyle] = ()
    system: bool = True
    constant: bool = True
    two_step: bool = False
    robust: bool = False
    orthogonal: bool = False
    small: bool = False
    h: int = 3
    ar_tests: int = 2
    condition: str = ""

    def __post_init__(self) -> None:
        if self.h not in (1, 2, 3):
            raise InputError("h() must be 1, 2 or 3")
        groups: list[GmmStyle | IvStyle] = [*self.gmm_style, *self.iv_style]
        for group in groups:
            if group.equation not in (DIFF, LEVEL, BOTH):
                raise InputError("equation() must be diff, level or both")
            if self.system and group.passthru and group.equation == BOTH:
                raise InputError("in system GMM, passthru needs equation(diff) or equation(level)")


# Each option's full name, and the length of its shortest abbreviation. Brackets mark those that take a value.
_OPTIONS = {
    "gmmstyle()": 3,
    "ivstyle()": 2,
    "noleveleq": 3,
    "noconstant": 3,
    "twostep": 3,
    "robust": 1,
    "orthogonal": 2,
    "small": 2,
    "h()": 1,
    "artests()": 2,
    "cluster()": 1,
    # These change no estimate
    "nodiffsargan": 3,
    "level()": 1,
    "svmat": 3,
    "svvar": 3,
    "nomata": 3,
}
_GMM_OPTIONS = {"laglimits()": 1, "collapse": 1, "equation()": 1, "passthru": 1, "split": 2}
_IV_OPTIONS = {"equation()": 1, "passthru": 1, "mz": 2}
_EQUATIONS = {DIFF: 1, LEVEL: 1, BOTH: 1}


def _options(text: str, known: Mapping[str, int], where: str = "") -> list[tuple[str, str]]:
    """Each option's full name and its value."""
    found: list[tuple[str, str]] = []
    for word in split_words(re.sub(r"\)(?=[A-Za-z])", ") ", re.sub(r"^\s*(\w+)\s+\(", r"\1(", text))):
        if word.startswith("(") and found and found[-1][0].endswith("()") and not found[-1][1]:
            found[-1] = (found[-1][0], word[1:-1])
        elif word != ",":
            name, bracket, value = word.partition("(")
            matches = [full for full, least in known.items() if len(name) >= least and full.startswith(name.lower())]
            if not matches or (bracket and not (matches[0].endswith("()") and value.endswith(")"))):
                raise InputError(
                    f'the option "{name or word}{"()" * bool(bracket and name)}"{where} is not supported; xlrisk has '
                    f"{listing(known, most=len(known))}"
                )
            found.append((matches[0], value[:-1]))
    for name, value in found:
        if name.endswith("()") and not value.strip():
            raise InputError(f"the option {name}{where} needs a value in its brackets")
    return found


def _halves(text: str) -> tuple[str, str]:
    """What stands before the comma, and after it."""
    words = split_words(text)
    cut = words.index(",") if "," in words else len(words)
    return " ".join(words[:cut]), " ".join(words[cut + 1 :])


def _group(text: str, names: Names, known: Mapping[str, int], style: str) -> tuple[list[Term], dict[str, str], str]:
    variables, rest = _halves(text)
    given = _options(rest, known, f" of {style}()")
    options = dict(given)
    equations = _options(options.get("equation()", BOTH), _EQUATIONS, " of equation()")
    if not variables or len(equations) > 1 or len(options) < len(given):
        raise InputError(f'"{style}({text})" needs variables, and each option at most once')
    return names.terms(variables), options, equations[0][0]


def _gmm_style(text: str, names: Names) -> GmmStyle:
    terms, options, equation = _group(text, names, _GMM_OPTIONS, "gmm")
    limits = re.fullmatch(r"\s*(-?\d+|\.)\s+(-?\d+|\.)\s*", options.get("laglimits()", "1 ."))
    if not limits:
        raise InputError(f'in "gmm({text})", the lag limits must be two numbers, as in lag(2 4) or lag(2 .)')
    first, last = 1 if limits[1] == "." else int(limits[1]), None if limits[2] == "." else int(limits[2])
    if last is not None and last < first:
        first, last = last, first
    return GmmStyle(terms, first, last, "collapse" in options, equation, "passthru" in options, "split" in options)


def _iv_style(text: str, names: Names) -> IvStyle:
    terms, options, equation = _group(text, names, _IV_OPTIONS, "iv")
    return IvStyle(terms, equation, "passthru" in options, "mz" in options)


def _whole(options: Mapping[str, str], name: str, default: int) -> int:
    value = options.get(name, str(default)).strip()
    if not re.fullmatch(r"[0-9]{1,2}", value):
        raise InputError(f"the option {name} needs a whole number")
    return int(value)


def _without_comments(command: str) -> str:
    """As Stata reads a do-file or shows it in a log: // and /// both hide the rest of their line."""
    text = re.sub(r"\r\n?", "\n", command.strip())
    if "\n" not in text and re.search(r"///\s*\S", text):
        warn("The command is on one line, so what follows /// is read as its next line, and not as a remark.")
        text = text.replace("///", " ")
    text = re.sub(r"/\*.*?\*/|(?:///|(?<!\S)//)[^\n]*", " ", text, flags=re.DOTALL)
    text = re.sub(r"\A(?:[ .]*(?:\*|#d)[^\n]*\n\s*)+", "", text)
    return re.sub(r"(?<=\n)>|;\s*$", " ", text)


def _qualified(text: str) -> tuple[str, str, str]:
    """The variables, the condition after `if`, and the options. A text in quotes stays as it is."""
    quoted = re.findall(r'"[^"]*"', text)
    head, rest = _halves(re.sub(r'"[^"]*"', '""', text))
    variables, *condition = re.split(r"(?<!\S)if\b", head, maxsplit=1)
    if any(word.startswith("[") for word in split_words(head)):
        raise InputError("weights are not supported")
    if "in" in split_words(head):
        raise InputError('the qualifier "in" is not supported; choose the rows with "if", as in: if year>=2010')
    if condition and not condition[0].strip():
        raise InputError('"if" needs a condition, as in: if year>=2010')
    if "|" in variables + rest:
        raise InputError('"|" is not part of an xtabond2 command; write, for example: y L.y x, gmm(L.y) iv(x) robust')
    variables, rest = (re.sub(r"(?<=\s)>(?=\s)", " ", part) for part in (f"{variables} ", f" {rest}"))
    return variables, re.sub('""', lambda _: quoted.pop(0), "".join(condition).strip()), rest


def read_command(command: str, names: Names) -> GmmModel:
    """The model of an xtabond2 command, with or without that word. An option that xlrisk lacks is refused."""
    text = _without_comments(command)
    text = re.sub(
        r"^[\s.]*(?:(?:xi|eststo(?: +\w+)?)\s*:\s*|(?:qui(?:etly)?|capture|noisily)[\s:]+)*(?:xtabond2\s)?", "", text
    )
    if other := re.match(r"(xt\w+|pgmm)[\s(]", text):
        raise InputError(f'"{other[1]}" is not supported; write the model as for xtabond2')
    variables, condition, rest = _qualified(text)
    given = _options(rest, _OPTIONS)
    options = dict(given)
    if "cluster()" in options and not names.is_unit(options["cluster()"]):
        unit = f', "{names.unit_name}"' * bool(names.unit_name)
        raise InputError(f"cluster({options['cluster()']}) is not supported; errors are clustered by the unit{unit}")
    gmm_style = [_gmm_style(value, names) for name, value in given if name == "gmmstyle()"]
    iv_style = [_iv_style(value, names) for name, value in given if name == "ivstyle()"]
    system = "noleveleq" not in options
    if not system and LEVEL in [*(each.equation for each in gmm_style), *(each.equation for each in iv_style)]:
        warn("With noleveleq there is no equation in levels, so its instruments are ignored.")
    return GmmModel(
        *names.model(variables),
        gmm_style,
        iv_style,
        system,
        constant="noconstant" not in options,
        two_step="twostep" in options,
        robust="robust" in options or "cluster()" in options,
        orthogonal="orthogonal" in options,
        small="small" in options,
        h=_whole(options, "h()", 3),
        ar_tests=_whole(options, "artests()", 2),
        condition=condition,
    )
