"""The table of combined scenarios."""

from dataclasses import dataclass

from xlrisk.tables.cells import Grid, is_blank, name_key
from xlrisk.tables.table import Table
from xlrisk.tables.values import SHARE, TEXT, Choice
from xlrisk.topics.sensitivity.inputs.arguments import BORROWER_COUNT, FX_MOVE, GROWTH, RATE_MOVE

# Each shock, and the sizes that it takes
SIZES = {
    "npl": GROWTH,
    "downgrade": SHARE,
    "migration": SHARE,
    "sector": SHARE,
    "borrowers": BORROWER_COUNT,
    "fx": FX_MOVE,
    "fx_loans": SHARE,
    "rates": RATE_MOVE,
    "bonds": RATE_MOVE,
}
CONTAGION = "contagion"
SCENARIO_SHOCK = Choice("a shock", (*SIZES, CONTAGION))


@dataclass(frozen=True)
class Step:
    """One row of a scenario. `target` is a sector, or the banks that fail first; `place` is its cell."""

    shock: str
    size: float
    target: str
    place: str


def read_scenarios(grid: Grid) -> dict[str, list[Step]]:
    scenarios: dict[str, list[Step]] = {}
    with Table(grid, "scenario") as table:
        names, kinds = table.texts("scenario"), table.texts("shock", SCENARIO_SHOCK)
        column = table.column("target" if table.has("target") else "shock")
        keys = []
        for index, (name, kind) in enumerate(zip(names, kinds, strict=True)):
            row = table.rows[index]
            has_target = column != table.column("shock") and not is_blank(grid.cell(row, column))
            target = (table.value(index, column, TEXT) or "") if has_target else ""
            if kind == "sector" and not has_target:
                table.flag(index, column, "a sector shock needs the sector's name as its target")
            if has_target and kind in SIZES and kind != "sector":
                table.flag(index, column, f"the shock {kind} applies to all banks and takes no target")
            size = table.value(index, "size", SIZES.get(kind, SHARE)) if kind else None
            if size is not None:
                scenarios.setdefault(name, []).append(Step(kind, size, target, grid.place(row, column)))
            keys.append((name, kind, name_key(target) if kind == "sector" else "") if kind else None)
        table.flag_repeats(keys, "shock", "this shock of this scenario")
    return scenarios
