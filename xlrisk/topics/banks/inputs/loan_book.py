"""The columns of the table of banks on loans and their provisions."""

import re
from dataclasses import replace

import numpy as np

from xlrisk.errors import InputError, MissingDataError, listing, nearest, warn
from xlrisk.models.arrays import ROUNDING, Floats
from xlrisk.models.sensitivity import CLASSES, LoanClasses
from xlrisk.tables.table import Table
from xlrisk.tables.values import AMOUNT, SHARE
from xlrisk.tables.vocabulary import header_key, known_field
from xlrisk.topics.banks.inputs.classes import FIVE_CLASSES, STAGES
from xlrisk.topics.banks.inputs.figures import AGREEMENT, LARGE_RATIO, read_ratio

_LIKE_A_CLASS = re.compile(r"watch|restructured|rescheduled|forborne|underperforming|impaired|poci|stage\d")
_COVERAGE = replace(LARGE_RATIO, low=0)


def _warn_of_other_classes(table: Table, names: tuple[str, ...]) -> None:
    """Without total loans to check their sum against, a class that has no rate would vanish."""
    used = [table.column(name) for name in names]
    others = [
        f'"{header}"'
        for column, header in table.headers.items()
        if column not in used
        and (_LIKE_A_CLASS.match(header_key(header)) or (min(used) < column < max(used) and not known_field(header)))
        and np.nan_to_num(table.figures(column)).any()
    ]
    if others:
        warn(
            f"{table.grid.source}: the loans leave out {listing(others, most=12)}. To count a column as a loan class, "
            "give it a row in the table of provisioning rates."
        )


def _by_class(table: Table, names: tuple[str, ...]) -> dict[str, Floats]:
    loans = {name: table.numbers(name, AMOUNT) for name in names}
    if table.has("loans"):
        gross = table.numbers("loans", AMOUNT)
        differs = np.abs(np.sum(list(loans.values()), axis=0) - gross) > AGREEMENT * gross
        which = "five loan classes" if names == FIVE_CLASSES else f"loan classes {listing(names, most=12)}"
        table.flag_where(differs, "loans", f"this is not the sum of the {which}")
    else:
        _warn_of_other_classes(table, names)
    return loans


def _stated_npl(table: Table, gross: Floats) -> Floats | None:
    if not table.has("npl"):
        return table.numbers("npl_ratio", SHARE) * gross if table.has("npl_ratio") else None
    npl = table.numbers("npl", AMOUNT)
    table.flag_where(npl > gross * (1 + ROUNDING), "npl", "non-performing loans are above total loans")
    if 0 < npl.sum() < 0.002 * gross.sum():
        warn(f"{table.grid.source}: npl is under 0.2% of loans; check that it is an amount and not a ratio.")
    return np.minimum(npl, gross)


def read_loan_book(table: Table, classes: LoanClasses) -> dict[str, Floats] | str:
    """The loans by class, or else why there are none."""
    names, source = classes.names[:-1], table.grid.source
    if table.has(*names):
        return _by_class(table, names)
    lacking = listing(f'"{name}"' for name in names if not table.has(name))
    if classes.names != CLASSES:
        return f"{source} needs a column for each class in the table of provisioning rates (it lacks {lacking})"
    gross = table.numbers("loans", AMOUNT) if table.has("loans") else None
    if gross is None or (npl := _stated_npl(table, gross)) is None:
        if table.has(*STAGES):
            return f"{source} has IFRS 9's stages; give each a row in the table of provisioning rates"
        reason = (
            f'{source} needs the five loan classes (it lacks {lacking}), or else "loans" and "npl" or "npl_ratio"; '
            "or list its own classes in the table of provisioning rates"
        )
        if 2 * sum(map(table.has, names)) > len(names):  # more likely a slip than a return without loans
            raise MissingDataError(reason)
        return reason
    if any(table.has(name) for name in names[1:]):
        warn(f"{source} lacks {lacking}, so loans and npl are used in place of the loan classes.")
    return {"performing": gross - npl, "npl": npl}


def read_provisions(table: Table, loans: dict[str, Floats], classes: LoanClasses) -> Floats | None:
    """From their amount, or from `coverage`, which is provisions over non-performing loans."""
    if table.has("provisions"):
        return table.numbers("provisions", AMOUNT)
    if not table.has("coverage"):
        match = nearest("provisions", list(table.headers.values()), cutoff=0.85)
        if match and not table.has_header("provisions"):
            raise InputError(f'{table.grid.source} has no column "provisions" (is it "{match}"?)')
        return None
    npl = loans.get("npl")
    if npl is None and (npl := _stated_npl(table, np.sum(list(loans.values()), axis=0))) is None:
        bad = [name for name in loans if name in classes.non_performing]
        npl = np.sum([loans[name] for name in bad], axis=0)
        if "past_due" in bad:
            warn(f'{table.grid.source}: coverage is applied to {listing(bad, most=12)}; if not, add a column "npl".')
    provisions: Floats = read_ratio(table, "coverage", _COVERAGE, usual=10.0) * npl
    return provisions
