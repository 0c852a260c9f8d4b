"""Ways to call the market-based functions, and exact answers to compare them with."""

import csv

import numpy as np
import pandas as pd
from scipy import stats

from tests.support import csv_rows
from xlrisk.catalogue import CATALOGUE
from xlrisk.errors import collect_warnings
from xlrisk.functions.evaluation import evaluate
from xlrisk.tables.cells import Grid
from xlrisk.tables.files import read_table


def grid_of(name, value):
    """From a path, a frame, rows, CSV text or one value."""
    if hasattr(value, "suffix"):
        return read_table(str(value))
    if isinstance(value, pd.DataFrame):
        value = value.to_csv(index=value.index.name is not None)
    if isinstance(value, str) and "\n" in value:
        value = csv_rows(value)
    return Grid(value, name) if isinstance(value, list) else Grid.typed(name, value)


def result(function, **arguments):
    """A function's table by its first column, with its warnings as one text in attrs["warnings"]."""
    with collect_warnings() as warnings:
        header, *rows = evaluate(CATALOGUE[function], {name: grid_of(name, each) for name, each in arguments.items()})
    frame = pd.DataFrame(rows, columns=header).set_index(header[0])
    frame.attrs["warnings"] = " ".join(warnings)
    return frame


def write_folder(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name.lower().replace(' ', '_')}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return folder


def one_factor(loadings):
    return np.outer(loadings, loadings) + np.diag(1 - np.square(loadings))


def outcomes(pds, loadings):
    """Every set of failed banks (sets × banks) and its probability in a one-factor model, by quadrature."""
    sets = np.array(list(np.ndindex(*[2] * len(pds))))
    factor = np.linspace(-10, 10, 2001)[:, None]
    given = stats.norm.cdf((stats.norm.ppf(pds) - factor * loadings) / np.sqrt(1 - np.square(loadings)))
    each = np.where(sets[:, None, :], given, 1 - given).prod(axis=2)
    return sets, each @ stats.norm.pdf(factor[:, 0]) * 0.01


def within_errors(estimate, exact):
    """Within four standard errors, which must be under 5% of the answer for that to mean something."""
    error = np.asarray(estimate.std_error)
    return bool(np.all(np.abs(estimate.value - exact) <= 4 * error + 1e-12 * exact) and np.all(error <= 0.05 * exact))
