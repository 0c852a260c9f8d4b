"""Loan losses of 585 banks on two million paths (Rösch and Scheule 2018): python -m benchmarks.frailty."""

from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from benchmarks.comparison import Ratio, check_agreement, report, stacked, timed
from benchmarks.timing import seconds
from xlrisk.models.arrays import Floats
from xlrisk.models.frailty import Lenders, Tail, conditional_risk, system_risk
from xlrisk.simulation import Estimate

BANKS, PATHS, LEVEL = 585, 2_000_000, 0.99
_BASELINE_SHARE = 4  # it runs on one path in so many, and its time is scaled
_CHUNK, _BATCHES = 100, 20
_AMPLE_FAILURES = 10_000  # for the baseline's CoVaR to have a standard error worth comparing


def _banks() -> dict[str, Floats]:
    """Near the paper's Japan, where a bank fails on 0.67% of the paths on average."""
    draw = np.random.default_rng(2018)
    return {
        "loans": draw.lognormal(8.5, 1.5, BANKS),
        "capital_ratio": draw.lognormal(np.log(0.075), 0.4, BANKS),
        "expected_loss_rate": draw.lognormal(np.log(0.009), 0.8, BANKS),
        "rho": draw.beta(2, 18, BANKS),
        "delta": draw.beta(1, 2, BANKS),
    }


def simulate(paths: int, each_bank: bool = True) -> tuple[Tail, Tail | None]:
    lenders = Lenders(**_banks(), years=1.0)
    system = system_risk(lenders, LEVEL, paths)
    return system, conditional_risk(lenders, system, LEVEL, paths)[0] if each_bank else None


def _tail(losses: Floats) -> Floats:
    """VaR and ES."""
    first = int(LEVEL * len(losses))
    worst = np.partition(losses, first)[first:]
    return np.array([worst[0], worst.mean()])


def _baseline(paths: int, each_bank: bool) -> tuple[Floats, list[Floats], list[Floats]]:
    """Section 3.3. The total loss on each path; the totals on which each bank fails; and the `_tail` of all these."""
    banks, draw = _banks(), np.random.default_rng(1)
    rho, delta, expected = banks["rho"], banks["delta"], banks["expected_loss_rate"]
    centre, breaking = ndtri(expected) / np.sqrt(1 - rho), expected + banks["capital_ratio"]
    shared, own = np.sqrt(rho * delta / (1 - rho)), np.sqrt(rho * (1 - delta) / (1 - rho))
    totals, places = np.empty(paths), []
    for start in range(0, paths, _CHUNK):
        shocks = shared * draw.standard_normal((_CHUNK, 1)) + own * draw.standard_normal((_CHUNK, BANKS))
        excess = np.maximum(ndtr(centre - shocks) - breaking, 0)
        totals[start : start + _CHUNK] = excess @ banks["loans"]
        if each_bank:
            places.append(start * BANKS + np.flatnonzero(excess > 0))
    given = []
    if each_bank:
        path, bank = np.divmod(np.concatenate(places), BANKS)
        order = np.argsort(bank.astype(np.int16), kind="stable")
        given = np.split(totals[path[order]], np.bincount(bank, minlength=BANKS).cumsum()[:-1])
    return totals, given, [_tail(losses) for losses in (totals, *given) if len(losses)]


def _with_error(losses: Floats) -> Estimate:
    parts = [_tail(part) for part in np.array_split(losses, _BATCHES)]
    return Estimate(_tail(losses), np.std(parts, axis=0, ddof=1) / np.sqrt(_BATCHES))


def main() -> None:
    _, plain = timed(partial(_baseline, PATHS // _BASELINE_SHARE, False))
    (totals, given, _), with_banks = timed(partial(_baseline, PATHS // _BASELINE_SHARE, True))
    system, each = simulate(PATHS)
    assert each
    often = [bank for bank, losses in enumerate(given) if len(losses) >= _AMPLE_FAILURES]
    print(f"A bank fails on {sum(map(len, given)) / BANKS / len(totals):.2%} of the paths")
    check_agreement("VaR and ES", stacked(system.var, system.es), _with_error(totals))
    found = stacked(*(measure[bank] for bank in often for measure in (each.var, each.es)))
    expected = stacked(*(_with_error(given[bank]) for bank in often))
    check_agreement(f"CoVaR and CoES of the {len(often)} banks that fail most", found, expected)
    noise = np.median(found.std_error / expected.std_error) * np.sqrt(_BASELINE_SHARE)
    print(f"On equal paths, their median standard error is {noise:.2f} of the baseline's")
    report(
        Ratio("Frailty, VaR and ES", _BASELINE_SHARE * plain, seconds(partial(simulate, PATHS, False)), 50, 200),
        Ratio("With every bank's CoVaR", _BASELINE_SHARE * with_banks, seconds(partial(simulate, PATHS), 3), 50, 200),
    )


if __name__ == "__main__":
    main()
