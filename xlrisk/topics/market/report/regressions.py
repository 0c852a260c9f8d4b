"""Regressions side by side, as the papers print them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.errors import InputError
from xlrisk.report.content import Block, Column, Paragraph, Row, Table, Value
from xlrisk.report.formats import Format


@dataclass(frozen=True)
class Model:
    heading: str
    outcome: pd.Series
    terms: pd.DataFrame

    def complete(self) -> tuple[pd.Series, pd.DataFrame]:
        """Without the terms that are unknown or never change, and the rows that then lack a value."""
        terms = self.terms.loc[:, (self.terms.max() - self.terms.min()) > 1e-9]
        kept = self.outcome.notna() & terms.notna().all(axis=1)
        return self.outcome[kept].rename("the outcome"), terms[kept]


def side_by_side(
    title: str,
    note: str,
    models: Sequence[Model],
    fit: Callable[[pd.Series, pd.DataFrame], Any],
    footer: Mapping[str, tuple[str, Format]],
) -> Block:
    """`footer` has the label and format of each further figure of a fit."""
    from xlrisk.models.determinants import CONSTANT

    fits, notes = {}, [note]
    for model in models:
        outcome, terms = model.complete()
        try:
            if terms.shape[1]:
                fits[model.heading] = fit(outcome, terms)
        except InputError as error:
            notes.append(f"{model.heading} was not estimated: {error}.")
    if not fits:
        return Paragraph(f"{title}: the data allows no estimate. {' '.join(notes[1:])}", "note")
    columns = [Column("Term")]
    for heading in fits:
        columns += [Column("Coefficient", Format.FINE_DECIMAL, heading), Column("t", Format.DECIMAL, heading)]
    found = [each.coefficients.set_index("term") for each in fits.values()]
    rows = []
    for term in [*dict.fromkeys(name for each in found for name in each.index if name != CONSTANT), CONSTANT]:
        values = np.ravel([each.reindex([term])[["coef", "t"]] for each in found])
        rows.append(Row(["Constant" if term == CONSTANT else term, *values]))
    for name, (label, shown) in footer.items():
        figures: list[Value] = [figure for each in fits.values() for figure in (getattr(each, name), None)]
        rows.append(Row([label, *figures], "total", format=shown))
    return Table(columns, rows, title, notes)
