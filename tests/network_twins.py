"""Rösch and Scheule, and Duan and Zhang, as the papers write them: plain NumPy, every bank on every path and day."""

import numpy as np
from scipy.special import ndtr, ndtri


def exceedances(draw, paths, loans, capital_ratio, expected_loss_rate, rho, delta, years=1):
    """[path, bank], by equations 6 and 14."""
    systemic, own = draw.standard_normal((paths, 1)), draw.standard_normal((paths, len(loans)))
    shocks = np.sqrt(rho * delta) * systemic + np.sqrt(rho - rho * delta) * own
    rates = ndtr((ndtri(expected_loss_rate) - shocks) / np.sqrt(1 - rho))
    return loans * np.maximum(years * (rates - expected_loss_rate) - capital_ratio, 0)


def tail(losses, level):
    worst = np.sort(losses)[round(level * len(losses)) :]
    return worst[0], worst.mean()


def batched(statistic, *arrays, batches=20):
    """A statistic of all rows, and its standard error."""
    parts = [statistic(*(array[at::batches] for array in arrays)) for at in range(batches)]
    return np.array(statistic(*arrays)), np.std(parts, axis=0, ddof=1) / np.sqrt(batches)


def rejected_moves(draw, paths, factors, horizon, accept):
    """[path, factor, day], by equations 21 to 23; only the paths whose total moves are accepted."""
    days = round(250 * horizon)
    step, changes, moves = horizon / days, np.zeros((paths, len(factors.names))), []
    for _ in range(days):
        shocks = draw.standard_normal(changes.shape) @ np.linalg.cholesky(factors.correlation).T
        moves.append(
            (factors.drift + factors.reversion * (factors.gap - changes)) * step + factors.vol * step**0.5 * shocks
        )
        changes = changes + moves[-1]
    return np.stack(moves, axis=2)[accept(changes)]


def cascade(network, shares, netting, returns, debt_returns, fires, discounts):
    """[measure, path, bank]: uncovered losses, defaults and interbank losses, by equations 4 to 12.

    shares: the paper's Q. returns, debt_returns [path, bank, day]: simple returns.
    fires(assets, liabilities, day): whose trigger fires.
    """
    shape = returns.shape[:2]
    assets, debts = np.broadcast_to(network.assets, shape), np.broadcast_to(network.liabilities, shape)
    down, uncovered, written_off = np.zeros(shape, dtype=bool), np.zeros(shape), np.zeros(shape)
    for day, discount in enumerate(discounts):
        borrowed = debts * debt_returns[:, :, day]
        assets, debts = assets * (1 + returns[:, :, day]) + borrowed, debts + borrowed
        claims = shares.T * debts[:, None, :]
        netted = netting * np.minimum(claims, claims.transpose(0, 2, 1))
        while (new := fires(assets, debts, day) & ~down).any():
            closed = new * (netted * ~down[:, None, :]).sum(axis=2)
            assets, debts, down = np.maximum(assets - closed, 0), debts - closed, down | new
            recovery = np.minimum(network.fire_sale * assets / debts, 1)
            uncovered += discount * new * debts * (1 - recovery)
            lost = ~down * ((claims - netted) * (new * (1 - recovery))[:, None, :]).sum(axis=2)
            repaid = ~down * (claims * new[:, :, None]).sum(axis=1)
            assets, debts = np.maximum(assets - repaid - lost, 0), debts - repaid
            written_off += discount * lost
    return np.array([uncovered, down, written_off])


def soft_probability(distance, periods_a_day=12 / 250):
    monthly = 1 / (1 + np.exp(np.minimum(7.323 + 1.355 * distance, 700)))
    return 1 - (1 - monthly) ** periods_a_day


def split_mix(keys, count):
    """[..., place]: the first uniform numbers of each key's stream (Steele, Lea and Flood 2014)."""
    words = keys[..., None] + np.arange(1, count + 1, dtype=np.uint64) * 0x9E3779B97F4A7C15
    words = (words ^ (words >> 30)) * 0xBF58476D1CE4E5B9
    words = (words ^ (words >> 27)) * 0x94D049BB133111EB
    return ((words ^ (words >> 31)) >> 11) * 2.0**-53
