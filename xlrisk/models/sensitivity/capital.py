"""From losses to capital ratios (Maino and Tintchev 2012, section IV and Table 2)."""

import numpy as np

from xlrisk.errors import InputError, warn
from xlrisk.models.arrays import ROUNDING, Floats, named, ratio
from xlrisk.models.sensitivity.banks import DEFAULT_RULES, Banks, Rules
from xlrisk.models.sensitivity.position import Position, is_below, shortfall
from xlrisk.models.sensitivity.shocks import Shock

__all__ = ["Position", "baseline", "charge", "is_below", "reported", "shortfall", "stress"]


def charge(start: Position, rules: Rules, credit_loss: Floats, market_loss: Floats | float = 0.0) -> Position:
    """Take both losses from every tier of capital, and the credit loss from risk-weighted assets too."""
    rwa = np.maximum(start.rwa - rules.rwa_effect * credit_loss, 0.0)
    if (rwa == 0).any():
        warn(f"Losses use up the risk-weighted assets of {named(start.names, rwa == 0)}, so no CAR is shown.")
    return start.after(credit_loss + market_loss, rwa, rules=rules)


def reported(banks: Banks, rules: Rules = DEFAULT_RULES) -> Position:
    """Capital as the banks report it."""
    none = np.zeros(banks.shape)
    others = banks.tier1, banks.cet1, banks.leverage_exposure, banks.hurdles
    return Position(banks.names, none, banks.capital, banks.rwa, none, *others, rules).after(none)


def _rates(banks: Banks, rules: Rules) -> Floats:
    if banks.classes.names != rules.classes.names:
        raise InputError("The banks and the rules must have the same loan classes")
    return rules.rate_by_class


def _secured(banks: Banks, rules: Rules) -> Floats:
    """[bank, class]: the share that needs no provision. Collateral covers each of today's NPLs alike."""
    share = np.nan_to_num(ratio((1 - rules.collateral_haircut) * banks.collateral, banks.npl))
    return np.where(banks.classes.is_npl, np.minimum(share, 1.0)[:, None], 0.0)


def _provisioning_gap(banks: Banks, rules: Rules) -> Floats:
    if banks.lacks_loans or banks.provisions is None:
        return np.zeros(banks.shape)
    gap: Floats = (banks.loans * (1 - _secured(banks, rules)) * _rates(banks, rules)).sum(axis=1) - banks.provisions
    return gap


def baseline(banks: Banks, rules: Rules = DEFAULT_RULES) -> Position:
    """Capital after deducting max(0, required − held provisions). Every shock starts here."""
    return charge(reported(banks, rules), rules, np.maximum(_provisioning_gap(banks, rules), 0.0))


def _more_provisions(banks: Banks, moves: Floats, rules: Rules) -> Floats:
    """A loan keeps its collateral while it is non-performing, and one that turns so has none."""
    rates = _rates(banks, rules)
    increase = (moves * (rates[None, :] - rates[:, None])).sum(axis=(1, 2))
    if (secured := _secured(banks, rules)).any():
        spared = (rates * banks.classes.is_npl)[None, :] - rates[:, None]
        increase -= (moves * secured[:, :, None] * spared).sum(axis=(1, 2))
    falls = increase < -ROUNDING * banks.loans.sum(axis=1)
    if falls.any():
        warn(f"Required provisions fall for {named(banks.names, falls)}; none are released into capital.")
    if rules.use_surplus:
        increase = increase - np.maximum(-_provisioning_gap(banks, rules), 0.0)
    more: Floats = np.maximum(increase, 0.0)
    return more


def credit_loss_of(banks: Banks, shock: Shock, rules: Rules) -> Floats:
    return _more_provisions(banks, shock.moves, rules) if shock.moves.any() else np.zeros(banks.shape)


def stress(banks: Banks, shock: Shock, rules: Rules = DEFAULT_RULES) -> Position:
    """The baseline, less the shock's increase in required provisions and its market loss."""
    credit_loss = credit_loss_of(banks, shock, rules)
    return charge(baseline(banks, rules), rules, credit_loss, shock.market_loss)
