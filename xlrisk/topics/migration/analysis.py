"""Matrices and provisions along a scenario."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, listing, warn
from xlrisk.models.arrays import Floats
from xlrisk.models.migration.ecl import staged_provisions
from xlrisk.models.migration.matrices import following, shifted
from xlrisk.tables.cells import Grid, name_key, word_key
from xlrisk.tables.table import Table
from xlrisk.tables.values import SHARE, Number
from xlrisk.topics.migration.inputs.exposures import STAGES, Portfolios
from xlrisk.topics.migration.inputs.grades import known_order
from xlrisk.topics.migration.inputs.matrices import Key, Matrix, keys_of

Z = Number(-10, 10)
WEIGHTED = "Weighted"


def check_order(matrix: Matrix, source: str) -> None:
    """Numbered grades may run either way."""
    known = known_order(matrix.grades)
    if known and known != matrix.grades and not all(grade.isdecimal() for grade in known):
        raise InputError(f"{source}: the columns must run from the best grade to default, as {listing(known, 30)} do")


def by_z(matrix: Matrix, z: float, rho: float | None) -> Floats:
    if rho is None:
        raise MissingDataError("The argument rho is needed with z")
    return shifted(matrix.shares, z, rho)


def along(matrix: Matrix, paths: Grid, rho: float | None) -> dict[Key, Floats]:
    """A matrix for each year's end in `paths`, from its z or else from its NPL ratio."""
    with Table(paths, None) as table:
        if table.has("explosive"):
            raise MissingDataError(f"{paths.source} comes from an explosive model; project with the method auto")
        if not table.has("z") and not table.has("npl_ratio", "npl_increase"):
            raise MissingDataError(f'{paths.source} needs a column "z", or else "npl_ratio" and "npl_increase"')
        keys = keys_of(table)
        table.flag_repeats(keys, table.key_column, "this scenario and year")
        table.rows, ends = [row for row, key in zip(table.rows, keys, strict=True) if key], list(filter(None, keys))
        if not ends:
            raise MissingDataError(f"{paths.source} does not reach the end of year 1")
        if table.has("z"):
            sizes = table.numbers("z", Z)
            table.raise_problems()
            return {key: by_z(matrix, z, rho) for key, z in zip(ends, sizes, strict=True)}
        then, rise = table.numbers("npl_ratio", SHARE), table.numbers("npl_increase", Number(-1, fraction=True))
        is_extreme = (then == 0) | (then == 1) | (then >= 1 + rise)
        table.flag_where(is_extreme, "npl_ratio", "this ratio, and today's, must lie between 0 and 100%")
    return {key: following(matrix.shares, *pair) for key, *pair in zip(ends, then / (1 + rise), then, strict=True)}


def _by_year(matrices: Mapping[Key, Matrix], source: str, bank: str, scenario: str) -> Floats:
    own = {year: each for (whose, name, year), each in matrices.items() if (name_key(whose), name) == (bank, scenario)}
    own = own or {year: each for (whose, name, year), each in matrices.items() if (whose, name) == ("", scenario)}
    found = []
    for year in range(1, max(key[2] for key in matrices) + 1):
        if year not in own:
            which = f' of "{bank}"' * bool(bank) + f' in the scenario "{scenario}"' * bool(scenario)
            raise MissingDataError(f"{source} has no matrix for year {year}{which}")
        if len(own[year].grades) != len(STAGES):
            raise InputError(f"{source} needs a column for each of three stages, not {listing(own[year].grades)}")
        order = [own[year].grades.index(grade) for grade in known_order(own[year].grades) or own[year].grades]
        shares = own[year].shares[np.ix_(order, order)]
        found.append(shares / shares.sum(axis=1, keepdims=True))
    return np.array(found)


def provisions(
    books: Portfolios,
    matrices: Mapping[Key, Matrix],
    source: str,
    weights: Mapping[str, float],
    rate: float,
    amortising: bool,
) -> pd.DataFrame:
    """By bank, scenario and year from 0. Year 1's loss starts from the provisions held, or else the baseline's."""
    scenarios = list(dict.fromkeys(key[1] for key in matrices))
    start = next((name for name in scenarios if word_key(name) in ("baseline", "base")), scenarios[0])
    if books.held is None and len(scenarios) > 1:
        warn(f'No provisions held are given, so the losses of year 1 start from those that "{start}" calls for today.')
    frames = []
    for bank in dict.fromkeys(books.banks):
        rows, found = [at for at, name in enumerate(books.banks) if name == bank], {}
        for name in scenarios:
            moves = _by_year(matrices, source, name_key(bank), name)
            settings = ((books.lgd[at], books.maturity[at], rate, amortising) for at in rows)
            each = [staged_provisions(books.loans[at], moves, *own) for at, own in zip(rows, settings, strict=True)]
            found[name] = np.sum([np.hstack(pair) for pair in each], axis=0)
        if weights:
            found[WEIGHTED] = np.sum([weight * found[name] for name, weight in weights.items()], axis=0)
        opening = found[start][0, 3:].sum() if books.held is None else books.held[rows].sum()
        for name, figures in found.items():
            total = figures[:, 3:].sum(axis=1)
            columns: dict[str, object] = {"bank": bank or "All", "scenario": name or "Scenario"}
            columns |= {"year": np.arange(len(total))} | dict(zip(STAGES, figures.T, strict=False))
            columns |= {f"provisions_{stage}": figures[:, 3 + at] for at, stage in enumerate(STAGES)}
            losses = np.append(np.nan, np.diff(total[1:], prepend=opening))
            frames.append(pd.DataFrame(columns | {"provisions": total, "credit_losses": losses}))
    return pd.concat(frames, ignore_index=True)
