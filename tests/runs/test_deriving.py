"""A reader tries to work out one or two banks' figures from a published workbook.

The reader has the file, the methods, and each peer group's risk-weighted assets, deposits, loans and outflows. Every
published cell and every accounting identity is a linear equation in the groups' totals, and the reader solves for all
that they determine. A judge, who works each bank's figures out by hand, says whose those totals are. Neither uses any
of xlrisk's rules.
"""

import itertools
import re
from collections import defaultdict
from functools import partial

import numpy as np
import openpyxl
import pytest
from scipy.linalg import null_space

from xlrisk.runs import publication
from xlrisk.runs.audit import Options
from xlrisk.runs.outputs import write_report
from xlrisk.tables.cells import Grid

GROUPS, DATES, SCENARIOS, SECTORS = (
    ("East", "North", "West"),
    ("2023", "2024", "2025"),
    ("Mild", "Hard"),
    ("Oil", "Fish"),
)
MINIMUM, TAX, USABLE, GONE = 0.08, 0.25, 0.7, 1 - 0.8 ** (np.arange(6) / 5)
LINES = {"Profit before provisions": 1, "Credit losses": -1, "Market losses": -1}
TESTS = ("Reported", "Adjusted for under-provisioning", "NPLs rise 40%", "30% of loans downgraded")
TESTS += tuple(f"20% loss on {sector}" for sector in SECTORS)


class System:
    """Twelve banks, of which one or two differ from the rest in each of several ways. `truth` is by kind and case."""

    def __init__(self, seed):
        draw = np.random.default_rng(seed)
        self.group = np.repeat(GROUPS, 4)
        size = draw.uniform(600, 1400, 12)
        size[:4] *= [1, 1, 1, 1] if seed % 3 else [5, 0.02, 0.02, 0.02]

        def share(low, high):
            return size * draw.uniform(low, high, 12)

        def few(*chosen):
            return np.isin(range(12), chosen or draw.choice(np.flatnonzero(size > 100), draw.integers(1, 3), False))

        self.known = {"rwa": size, "deposits": share(1.1, 1.3), "loans": share(0.9, 1.1), "outflows": share(0.2, 0.3)}
        deposits, loans, outflows = (self.known[name] for name in ("deposits", "loans", "outflows"))
        capital, bad = share(0.11, 0.2), share(0.02, 0.08)
        # One bank of the last group lacks provisions, beside enough elsewhere for the system's figure to be safe.
        shortage = bad * np.where(few(4, 5, 6, 7, 9), draw.uniform(0.7, 1, 12), 0)
        sectors = [share(0.1, 0.3), share(0.6, 0.8) * few()]
        is_liquid = few() if seed % 2 else ~few()
        liquid = deposits * np.where(is_liquid, draw.uniform(0.5, 0.6, 12), draw.uniform(0.03, 0.2, 12))
        hqla = outflows * np.where(is_liquid, draw.uniform(1.5, 2, 12), draw.uniform(0.4, 0.7, 12))
        npl = [first := share(0.02, 0.08), first + share(0.1, 0.15) * few(), share(0.02, 0.08)]

        self.truth, start = {}, capital - shortage
        losses = (0.4 * bad, 0.3 * 0.1 * (loans - bad), *(0.2 * each for each in sectors))
        levels = dict(zip(TESTS, [capital, start, *(start - loss for loss in losses)], strict=True))
        flows = {}
        for scenario in SCENARIOS:
            for period in (1, 2):
                case, is_hit = f"{scenario} Period {period}", few() if scenario == "Mild" else ~few()
                is_hit &= (scenario, period) != ("Mild", 1)
                markets = share(0.01, 0.015) * (few() if case == "Hard Period 1" else 0.2)
                lines = flows[scenario, period] = (
                    share(0.04, 0.05),
                    share(0.005, 0.01) + is_hit * share(0.07, 0.08),
                    markets,
                )
                profit = lines[0] - lines[1] - lines[2]
                tax = TAX * profit.clip(0)
                named = dict(zip(LINES, lines, strict=True)) | {"Profit before tax": profit, "Tax": tax}
                named |= {"Net profit": profit - tax, "loss": (-profit).clip(0)}
                self.truth |= {(kind, case): amounts for kind, amounts in named.items()}
                levels[case] = levels.get(f"{scenario} Period {period - 1}", capital) + profit - tax
            levels[f"{scenario} Worst point"] = np.minimum(*(levels[f"{scenario} Period {at}"] for at in (1, 2)))
        for case, level in levels.items():
            self._either_side("capital", case, level, level - MINIMUM * size)
        for day, gone in enumerate(GONE):
            room = USABLE * liquid - gone * deposits
            self._either_side("liquid", day, (1 - USABLE) * liquid + room.clip(0), room)
        self._either_side("hqla", "Base", hqla, hqla - outflows)
        self.truth |= {("npl", date): amounts for date, amounts in zip(DATES, npl, strict=True)}

        names, none = [f"Lender {at}" for at in range(100, 112)], 0 * size

        def table(header, *parts):
            rows = (
                [name, *row] for part in parts for name, *row in zip(names, *np.broadcast_arrays(*part), strict=True)
            )
            return [header.split(), *([np.asarray(cell).item() for cell in row] for row in rows)]

        classes = "performing past_due substandard doubtful loss"
        self.tables = {
            "Banks": table(
                f"bank group capital rwa {classes} provisions deposits liquid_assets",
                (self.group, capital, size, loans - bad, none, none, none, bad, bad - shortage, deposits, liquid),
            ),
            "Rates": [["class", "rate"], *map(list, zip(classes.split(), (0.0, 0.05, 0.1, 0.5, 1.0), strict=True))],
            "Sectors": table(f"bank {' '.join(SECTORS)}", sectors),
            "Flows": table(
                "bank scenario period pre_provision_profit credit_losses market_losses",
                *((scenario, float(period), *lines) for (scenario, period), lines in flows.items()),
            ),
            "LCR positions": table("bank cash_and_reserves financial", (hqla, outflows)),
            "Soundness data": table(
                "bank date group loans npl",
                *((date, self.group, loans, it) for date, it in zip(DATES, npl, strict=True)),
            ),
            "Assumptions": [["assumption", "value"], ["rwa_effect", 0.0], ["tax_rate", TAX], ["payout", 0.0]],
        }

    def _either_side(self, kind, case, level, room):
        self.truth |= {
            (kind, case): level,
            (f"{kind} surplus", case): room.clip(0),
            (f"{kind} need", case): (-room).clip(0),
        }

    def totals(self):
        return {(name, group): each[self.group == group].sum() for name, each in self.known.items() for group in GROUPS}


def cells_of(sheet):
    """Each number with the headers above it, its row's label, the last heading, and the step that it is rounded to."""
    groups, headers, heading = {}, {}, ""
    merged = {
        (area.min_row, at): area.min_col
        for area in sheet.merged_cells.ranges
        for at in range(area.min_col, area.max_col + 1)
    }
    for row in sheet.iter_rows():
        label, texts = row[0].value, {cell.column: cell.value for cell in row[1:] if cell.value not in (None, "…")}
        numbers = [cell for cell in row[1:] if isinstance(cell.value, int | float)]
        if not numbers and getattr(row[1].font.color, "rgb", "") == "FFFFFFFF":  # headers are white
            spread = {
                cell.column: sheet.cell(cell.row, merged.get((cell.row, cell.column), cell.column)).value
                for cell in row
            }
            groups, headers = (headers if heading is None else {}), spread
            heading = None
        elif label and not texts and all(cell.value is None for cell in row[1:]):
            heading = label
        elif heading is None:
            heading = ""
        for cell in numbers:
            above = " ".join(filter(None, (groups.get(cell.column), headers.get(cell.column))))
            decimals = cell.number_format.partition(".")[2].count("0") + 2 * ("%" in cell.number_format)
            yield above, str(label), heading, cell.value, 10.0**-decimals


class Reader:
    """An unknown is a kind of amount, in one case, for one peer group."""

    def __init__(self, path, totals):
        self.book, self.totals, self.equations = openpyxl.load_workbook(path), totals, []
        self._read_capital()
        self._read_profit()
        self._read_liquidity()
        for above, label, _, *number in self._cells("Indicators over time"):
            if above in DATES and label.startswith("NPLs to"):
                self._read("npl", above, GROUPS, *number, over="loans")
        self.unknowns = {
            key: at for at, key in enumerate(dict.fromkeys(k for terms, *_ in self.equations for k in terms))
        }
        left = np.array([self._vector(terms) for terms, *_ in self.equations])
        right, steps = np.array([each[1:] for each in self.equations]).T
        self.free, self.solution = (
            null_space(left),
            np.linalg.lstsq(left / steps[:, None], right / steps, rcond=1e-11)[0],
        )

    def _vector(self, terms):
        return np.bincount([self.unknowns[key] for key in terms], list(terms.values()), len(self.unknowns))

    def _cells(self, name):
        return cells_of(self.book[name]) if name in self.book else ()

    def _read(self, kind, case, pool, value, step, over=None, times=1.0):
        base = times * (sum(self.totals[over, group] for group in pool) if over else 1)
        self.equations.append(({(kind, case, group): 1 for group in pool}, value * base, step * base))

    def _holds(self, terms, base="rwa", share=0.0):
        for group in GROUPS:
            own = {(*key, group): weight for key, weight in terms.items()}
            self.equations.append((own, share * self.totals[base, group], 1e-3))

    @staticmethod
    def _pool(above):
        return [group for group in GROUPS if group in above] or GROUPS

    def _read_capital(self):
        worst = {scenario: f"{scenario} Worst point" for scenario in SCENARIOS} | {"Start": "Reported"}
        cases = {*TESTS, *worst.values(), *(f"{name} Period {at}" for name in SCENARIOS for at in (1, 2))}
        for name in ("Summary", "Capital", "Distribution", "Solvency", "Solvency spread"):
            for above, label, heading, *number in self._cells(name):
                found = cases & {worst.get(label, label), f"{heading} {label}", f"{above} {label}"}
                for case in found:
                    if "CAR" in above.split()[-1:] or above in (*GROUPS, *SCENARIOS):
                        self._read("capital", case, self._pool(above), *number, over="rwa")
                    elif above in ("Capital needed", "Recapitalisation need Amount"):
                        self._read("capital need", case, GROUPS, *number)
        for case in sorted(cases):
            self._holds(
                {("capital", case): 1, ("capital surplus", case): -1, ("capital need", case): 1}, "rwa", MINIMUM
            )

    def _read_profit(self):
        for above, label, _, *number in self._cells("Solvency profit"):
            if label != "Dividends":
                self._read(label, above, GROUPS, *number)
        for scenario, at in itertools.product(SCENARIOS, (1, 2)):
            case, before = f"{scenario} Period {at}", f"{scenario} Period 1" if at == 2 else "Reported"
            self._holds({(line, case): sign for line, sign in LINES.items()} | {("Profit before tax", case): -1})
            self._holds({("Profit before tax", case): 1, ("Tax", case): -1, ("Net profit", case): -1})
            self._holds({("Profit before tax", case): TAX, ("loss", case): TAX, ("Tax", case): -1})
            self._holds({("capital", before): 1, ("Net profit", case): 1, ("capital", case): -1})

    def _read_liquidity(self):
        for above, label, heading, value, step in self._cells("Liquidity"):
            pool = self._pool(above)
            if label.startswith("Day ") or label == "Liquid assets to deposits":
                day = int(label[4:]) if label.startswith("Day ") else 5 * heading.startswith("After")
                self._read("liquid", day, pool, value, step, "deposits", 1 - GONE[day])
            elif label == "Assistance needed":
                self._read("liquid need", 5, pool, value, step)
            elif label.startswith("Banks in need") and value in (0, int(re.search(r"\d+", above)[0])):
                for kind, day in [("liquid surplus", 5)] if value else [("liquid need", day) for day in range(1, 6)]:
                    for group in pool:
                        self._read(kind, day, [group], 0, 1e-3)
        for day in range(1, 6):
            self._holds({("liquid", day): 1, ("liquid", 0): USABLE - 1, ("liquid surplus", day): -1})
            self._holds(
                {("liquid", 0): USABLE, ("liquid surplus", day): -1, ("liquid need", day): 1}, "deposits", GONE[day]
            )
        for above, label, _, *number in self._cells("Liquidity coverage"):
            if label == "Base" and above.startswith("Ratio"):
                self._read("hqla", label, self._pool(above), *number, over="outflows")
            elif label == "Base" and above == "Needed Amount":
                self._read("hqla need", label, GROUPS, *number)
        self._holds({("hqla", "Base"): 1, ("hqla surplus", "Base"): -1, ("hqla need", "Base"): 1}, "outflows", 1)

    def findings(self):
        """Each total of some groups that follows, and each difference of such a total between two cases."""
        cases = defaultdict(dict)
        for kind, case, _ in self.unknowns:
            cases[kind][case] = None
        pools = [pool for count in (1, 2, 3) for pool in itertools.combinations(GROUPS, count)]
        for kind, own in cases.items():
            for signs in [{it: 1} for it in own] + [{a: 1, b: -1} for a, b in itertools.combinations(own, 2)]:
                for pool in pools:
                    vector = self._vector({(kind, case, group): sign for case, sign in signs.items() for group in pool})
                    if np.abs(vector @ self.free).max() < 1e-8:
                        yield kind, signs, pool, vector @ self.solution


def judged(seed, path):
    """How many totals the reader got right, and those that are one or two banks' but for a twentieth of the larger."""
    system, right, disclosed = System(seed), 0, []
    write_report(
        {name: partial(Grid, rows, name) for name, rows in system.tables.items()}, path, Options(publication=True)
    )
    for kind, signs, pool, found in Reader(path, system.totals()).findings():
        amounts = sum(sign * system.truth[kind, case] for case, sign in signs.items())[np.isin(system.group, pool)]
        assert found == pytest.approx(amounts.sum(), abs=0.002 * system.known["deposits"].sum()), (kind, signs, pool)
        *rest, _, largest = np.sort(np.abs(amounts))
        right += 1
        if largest > 1e-6 and sum(rest) < 0.05 * largest:
            disclosed.append((kind, tuple(signs), pool, abs(found - amounts.sum()) / largest))
    return right, disclosed


SEEDS = (0, 1, 2, 24, 36, 43)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_figure_of_one_or_two_banks_follows_from_a_publication(tmp_path, seed):
    right, disclosed = judged(seed, tmp_path / "public.xlsx")
    assert disclosed == []
    assert right > 100


def test_without_the_rules_the_reader_succeeds_in_every_way(tmp_path, monkeypatch):
    monkeypatch.setattr(publication, "admitted", lambda _: lambda _: True)
    disclosed = [each for seed in SEEDS[:3] for each in judged(seed, tmp_path / f"{seed}.xlsx")[1]]
    close = {each[:3] for each in disclosed if each[3] < 0.1}
    kinds = {kind for kind, *_ in close}
    assert kinds >= {"capital need", "liquid surplus", "liquid need", "hqla surplus", "hqla need", "loss", "npl"}
    assert ("capital", TESTS[:2], ("West",)) in close  # one bank's shortage of provisions
    assert ("capital", TESTS[:1], ("East",)) in close  # a group that is nearly all one bank
    assert ("Market losses", ("Hard Period 1",), GROUPS) in close
