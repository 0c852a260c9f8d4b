"""Eight fictional banks, of which the savings banks fund the others, and two years of weekly values drawn from their
own parameters."""

import math
import random
from datetime import date, timedelta

from xlrisk.tables.cells import Rows
from xlrisk.topics.network.inputs.assumptions import CascadeAssumptions

_SEED = 2013
_LAST, _WEEKS = date(2025, 12, 26), 104
_STEP = 7 / 365.25

# Assets, their excess over liabilities, the share of liabilities owed to banks, and the loading on shares
_PROFILES = {
    "Marlowe Clearing": (96_000, 0.030, 0.17, 0.26),
    "Northgate Capital": (72_000, 0.015, 0.24, 0.34),
    "Oakhurst National": (61_000, 0.050, 0.06, 0.16),
    "Pennard Wholesale": (34_000, 0.010, 0.32, 0.30),
    "Quarrendon": (27_000, 0.035, 0.08, 0.12),
    "Redmere Savings": (18_000, 0.030, 0.03, 0.07),
    "Saltmarsh Mutual": (11_000, 0.015, 0.04, 0.06),
    "Thornbury Private": (6_500, 0.045, 0.05, 0.10),
}
NAMES = tuple(_PROFILES)

# The drift, the volatility, the kind, and the level at the start
_FACTORS = {
    "shares": (0.043, 0.141, "index", 4200.0),
    "fx": (0.004, 0.113, "index", 100.0),
    "term_spread": (0.0, 0.0061, "spread", 0.012),
    "latent": (0.0, 0.047, "index", 1.0),
}
_LOADINGS = (1.0, 0.31, -0.17, 0.0)  # of each factor on the shock to shares, which gives their correlations


def _history(draw: random.Random, banks: Rows) -> tuple[Rows, Rows]:
    """The banks' asset values, which end at today's, and the levels of the factors that can be observed."""
    days = [(_LAST - timedelta(weeks=back)).isoformat() for back in range(_WEEKS, -1, -1)]
    levels, growth = [[start for *_, start in _FACTORS.values()]], [[0.0] * len(banks)]
    for _ in range(_WEEKS):
        common = draw.gauss()
        shocks = [weight * common + math.sqrt(1 - weight**2) * draw.gauss() for weight in _LOADINGS]
        laws = list(_FACTORS.values())
        moves = [law[0] * _STEP + law[1] * math.sqrt(_STEP) * shock for law, shock in zip(laws, shocks, strict=True)]
        levels.append(
            [
                level + move if law[2] == "spread" else level * math.exp(move)
                for level, move, law in zip(levels[-1], moves, laws, strict=True)
            ]
        )
        growth.append([])
        for before, bank in zip(growth[-2], banks, strict=True):
            vol, *betas = (float(str(cell)) for cell in bank[4:])
            shared = sum(beta * move for beta, move in zip(betas, moves, strict=True))
            growth[-1].append(before + shared + vol * math.sqrt(_STEP) * draw.gauss())
    sizes = [profile[0] * math.exp(-last) for profile, last in zip(_PROFILES.values(), growth[-1], strict=True)]
    assets: Rows = [["date", *NAMES]]
    factors: Rows = [["date", *list(_FACTORS)[:-1]]]
    for day, grown, level in zip(days, growth, levels, strict=True):
        assets.append([day, *(round(size * math.exp(each), 1) for size, each in zip(sizes, grown, strict=True))])
        factors.append([day, round(level[0], 1), round(level[1], 2), round(level[2], 5)])
    return assets, factors


def tables() -> dict[str, Rows]:
    """The input sheets by name, each with its header row."""
    draw = random.Random(_SEED)
    banks: Rows = []
    owed = {}
    for name, (assets, cushion, share, beta) in _PROFILES.items():
        debts = round(assets * (1 - cushion))
        betas = (beta, round(draw.uniform(-0.08, 0.02), 3), round(draw.uniform(-0.5, 1), 2))
        own = (round(draw.uniform(0.008, 0.016), 4), *betas, round(draw.uniform(0.1, 0.3), 2))
        banks.append([name, assets, debts, round(0.995 * debts, 1), *own])
        weights = {
            lender: each[0] ** 0.6 / each[2] * draw.uniform(0.2, 1.8) * (lender != name)
            for lender, each in _PROFILES.items()
        }
        owed[name] = {lender: round(share * debts * each / sum(weights.values())) for lender, each in weights.items()}
    header = ["bank", "assets", "liabilities", "default_point", "idiosyncratic_vol"]
    loadings = dict(zip(_FACTORS, _LOADINGS, strict=True))
    correlations: Rows = [["factor", *_FACTORS]]
    for one, own_loading in loadings.items():
        row = (1 if one == other else round(own_loading * loading, 4) + 0.0 for other, loading in loadings.items())
        correlations.append([one, *row])
    asset_values, factor_history = _history(draw, banks)
    return {
        "Network banks": [[*header, *(f"beta_{factor}" for factor in _FACTORS)], *banks],
        "Network claims": [
            ["lender", *NAMES],
            *([lender, *(owed[name][lender] for name in NAMES)] for lender in NAMES),
        ],
        "Factors": [["factor", "drift", "vol", "kind"], *([name, *law[:3]] for name, law in _FACTORS.items())],
        "Factor correlation": correlations,
        "Asset values": asset_values,
        "Factor history": factor_history,
        "Cascade assumptions": CascadeAssumptions.sheet_rows(factor="shares", spreads="term_spread", paths=20_000),
    }
