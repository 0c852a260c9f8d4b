"""Rows of a result by bank or by group."""

from collections.abc import Sequence

import numpy as np

from xlrisk.models.arrays import SYSTEM, Flags
from xlrisk.models.market import memberships
from xlrisk.tables.cells import Grid
from xlrisk.topics.market.inputs.banks import read_bank_groups


def totals(show: str, banks: Grid, names: Sequence[str]) -> tuple[dict[str, object], Flags]:
    """The first column of a table by bank or by group, and which banks each row has. The last row is the system."""
    parts = read_bank_groups(banks) if show == "groups" else {name: [name] for name in names}
    members = np.vstack([memberships(parts, names), np.ones(len(names), dtype=np.bool_)])
    return {"group" if show == "groups" else "bank": [*parts, SYSTEM]}, members
