"""One system's fit and its simulation, as tables."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from xlrisk.errors import InputError, MissingDataError, about, collect_warnings, listing, warn
from xlrisk.lazy import lazy
from xlrisk.models.arrays import Floats, named
from xlrisk.models.frailty import Lenders, Parameters, conditional_risk, fit, system_risk, yearly
from xlrisk.models.panel import Panel, Term
from xlrisk.tables.cells import word_key
from xlrisk.tables.periods import FREQUENCIES
from xlrisk.topics.banks.inputs.panel import History
from xlrisk.topics.frailty.inputs.assumptions import FrailtyAssumptions
from xlrisk.topics.frailty.inputs.lenders import COLUMNS

_SIZES = ("loans", "capital_ratio")
_PAPERS_DRIVERS = ("capital_ratio", "liquidity", "profitability", "loan_growth", "gdp")
_PERCENTILES = {"p1": 0.01, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p99": 0.99}
_OVERFITTED = 0.25  # coefficients for each period


def spread_of(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each column: its mean, percentiles and count across banks, as in the paper's panels A."""
    measures = {"mean": frame.mean(), **{name: frame.quantile(share) for name, share in _PERCENTILES.items()}}
    return pd.DataFrame(measures | {"banks": frame.count()}).reset_index(names="measure")


def _column(panel: Panel, name: str) -> str | None:
    return next((known for known in panel.variables if word_key(known) == word_key(name)), None)


def model_terms(panel: Panel, model: str | None) -> list[Term]:
    if model is None:
        drivers = filter(None, (_column(panel, name) for name in ("loss_rate", *_PAPERS_DRIVERS)))
        return [Term(panel.names.find("loss_rate")), *(Term(name, lag=1) for name in drivers)]
    try:
        terms = panel.names.terms(model)
    except InputError as error:
        raise InputError(f'the model "{model}": {error}') from error
    if not terms:
        raise InputError("the model must name the loss rate and then its drivers, as in: loss_rate L.loss_rate L.gdp")
    return terms


def read_model(history: History, given: FrailtyAssumptions) -> list[Term]:
    """The loss rate and its drivers. Their columns are read here, since a bad cell names its own place."""
    with about(history.source):
        terms = model_terms(history.panel, given.model)
    for term in terms:
        history.panel.variable(term.variable)
    return terms


class FittedPanel:
    """Without a `model`, it is the paper's, as far as the data has its columns. `annual` keeps one row a year."""

    def __init__(self, history: History, given: FrailtyAssumptions, annual: bool) -> None:
        panel, self.source, self.months = history.panel, history.source, history.months
        dependent, *terms = read_model(history, given)
        self._sizes = {name: found for name in _SIZES if (found := _column(panel, name))}
        self._whole = panel
        variables = [term.variable for term in (dependent, *terms)]
        if annual and panel.per_year > 1:
            period = FREQUENCIES[self.months]
            warn(
                f"{self.source} has a row for each {period}. Only {panel.periods[-1]} and the same {period} of earlier "
                "years are used, so a lag is a year, and the loss rate must be annual."
            )
            panel, self.months = yearly(panel, variables), 12
        with about(self.source):
            self.fit = fit(panel, dependent, terms, given.winsorize, given.floor, given.min_periods)
        if not self.fit.system.delta:
            warn("delta is 0, its lower bound: the data shows no factor common to the banks. It has no standard error.")
        elif not self.fit.has_factor:
            warn("delta is not significantly above 0, so every bank takes the system's and none has its own.")

    @property
    def model(self) -> str:
        return " ".join(map(str, (self.fit.sample.dependent, *self.fit.sample.terms)))

    def summary(self) -> pd.DataFrame:
        system, used = self.fit.system, self.fit.sample.used
        plain = [
            ("delta_p_value", self.fit.delta_p_value),
            ("period_variance", system.delta * system.variance),
            ("bank_variance", (1 - system.delta) * system.variance),
            ("log_likelihood", system.log_likelihood),
            ("observations", used.sum()),
            ("banks", used.any(axis=1).sum()),
            ("periods", used.any(axis=0).sum()),
        ]
        rows = [("rho", system.rho, system.rho_std_error), ("delta", system.delta, system.delta_std_error)]
        rows += [(name, float(value), np.nan) for name, value in plain]
        return pd.DataFrame(rows, columns=["measure", "value", "std_error"])

    def coefficients(self, parameters: Parameters | None = None) -> pd.DataFrame:
        parameters = parameters or self.fit.system
        errors = np.sqrt(np.diag(parameters.covariance)[:-2])
        return self.fit.estimate(parameters).to_frame().assign(probit_coef=parameters.slopes, probit_std_error=errors)

    def bank_coefficients(self) -> pd.DataFrame:
        own = {bank: self.coefficients(each) for bank, each in zip(self.fit.banks, self.fit.own, strict=True) if each}
        if not own:
            raise MissingDataError(f"{self.source}: no bank has enough periods for parameters of its own")
        return pd.concat(own, names=["bank"]).reset_index("bank")

    def own_parameters(self) -> pd.DataFrame:
        """A row for each bank that has its own, and a column for each parameter."""
        rows = [[*each.coefficients, each.rho, each.delta] for each in self.fit.own if each]
        return pd.DataFrame(rows, columns=[*self.fit.estimate(self.fit.system).labels, "rho", "delta"], dtype=float)

    def _warn_of_forecast(self) -> None:
        if self.months not in (0, 12):
            warn(
                f"The expected loss rates and rho are for one {FREQUENCIES[self.months]} ahead, but XLR_FRAILTY needs "
                "them for a year. Set annual to TRUE."
            )
        lacking = np.isnan(self.fit.sample.latest)
        if lacking.any():
            terms = [term.variable for at, term in enumerate(self.fit.sample.terms) if lacking[:, at].any()]
            warn(
                f"There is no forecast for {named(self.fit.banks, lacking.sum(axis=1) > 0)}, for lack of "
                f"{listing(dict.fromkeys(terms))} in {self.fit.periods[-1]}, the last period."
            )
        if unlagged := [str(term) for term in self.fit.sample.terms if not term.lag]:
            warn(f"{listing(unlagged)} has no lag, so the forecast assumes that its last value holds.")

    def _last_sizes(self) -> dict[str, Floats]:
        """Only the last period's count, so gaps before it are no cause for a warning."""
        with collect_warnings() as warnings:
            sizes = {name: self._whole.variable(found)[:, -1] for name, found in self._sizes.items()}
        for message in warnings:
            if '" is missing in ' not in message:
                warn(message)
        return sizes

    def coverage(self) -> pd.DataFrame:
        """By bank: its last loans, whether it is complete (filter rule 1), and whether it has its own fit (rule 2)."""
        sizes = pd.DataFrame(self._last_sizes(), range(len(self.fit.banks)), list(_SIZES), dtype=float)
        complete = sizes.notna().all(axis=1) & pd.DataFrame(self.fit.sample.latest).notna().all(axis=1)
        return sizes[["loans"]].assign(complete=complete, own=list(map(bool, self.fit.own)))

    def variables(self) -> pd.DataFrame:
        """The rows of the fit: the loss rate, the drivers but for its own lags, and loans."""
        sample = self.fit.sample
        columns = {str(sample.dependent): sample.rates}
        for at, term in enumerate(sample.terms):
            if term.variable != sample.dependent.variable:
                columns[str(term)] = sample.drivers[:, :, at]
        if "loans" in self._last_sizes():
            kept = np.isin(self._whole.periods, self.fit.periods)
            columns["loans"] = self._whole.variable(self._sizes["loans"])[:, kept]
        return pd.DataFrame({name: values[sample.used] for name, values in columns.items()})

    def banks(self, own: bool = True) -> pd.DataFrame:
        """With each bank's `own` parameters where it has them, or else with the system's."""
        self._warn_of_forecast()
        periods, system = self.fit.sample.used.sum(axis=1), self.fit.system
        chosen = [each or system for each in self.fit.own] if own else [system] * len(periods)
        is_own = np.array([each is not system for each in chosen])
        if is_own.any() and (share := len(system.slopes) / np.median(periods[is_own])) > _OVERFITTED:
            warn(
                f"A typical bank's own fit has {len(system.slopes)} coefficients on {np.median(periods[is_own]):.0f} "
                f"periods, so its rho is too low by about {share:.0%}. Use fewer drivers, or raise min_periods so that "
                "banks take the system's parameters."
            )
        return pd.DataFrame(
            {
                "bank": self.fit.banks,
                **self._last_sizes(),
                "expected_loss_rate": self.fit.expected_loss_rates(chosen),
                "rho": [each.rho for each in chosen],
                "delta": [each.delta for each in chosen],
                "parameters": np.where(is_own, "own", "system").tolist(),
                "periods": periods,
                "rho_std_error": [each.rho_std_error for each in chosen],
                "delta_std_error": [each.delta_std_error for each in chosen],
            }
        )

    def forecast(self, own: bool = True) -> pd.DataFrame:
        """The banks that have all that the simulation needs in the last period."""
        if absent := [f'"{name}"' for name in _SIZES if name not in self._sizes]:
            raise MissingDataError(f"{self.source} has no column {listing(absent)}")
        banks, last = self.banks(own), self.fit.periods[-1]
        for name, wrong, cause in (
            ("loans", banks["loans"] < 0, "negative"),
            ("capital_ratio", ~banks["capital_ratio"].fillna(0).between(-1, 2), "no fraction; enter 0.12 or 12%"),
        ):
            if wrong.any():
                raise InputError(f"{self.source}: {name} of {listing(banks['bank'][wrong])} in {last} is {cause}")
        complete = banks[list(COLUMNS)].notna().all(axis=1).to_numpy()
        if not complete.any():
            raise MissingDataError(
                f"{self.source}: no bank has loans, capital_ratio and every driver in {last}, the last period"
            )
        if not complete.all():
            warn(f"{named(self.fit.banks, ~complete)}: left out of the simulation, for lack of data in {last}.")
        return banks[complete].reset_index(drop=True)


class LossRisk:
    """One simulation of the system, and on request those given each bank's failure."""

    def __init__(
        self, names: Sequence[str], columns: Mapping[str, Floats], level: float, years: float, paths: int, seed: int
    ) -> None:
        self.names, self._settings = names, (level, paths, seed)
        self.lenders = Lenders(**columns, years=years)
        self.system = system_risk(self.lenders, *self._settings)

    @lazy
    def banks(self) -> pd.DataFrame:
        given, rise = conditional_risk(self.lenders, self.system, *self._settings)
        measures = {"covar": given.var, "coes": given.es, "delta_covar": rise.var, "delta_coes": rise.es}
        return pd.DataFrame(
            {
                "bank": self.names,
                "failure_probability": self.lenders.failure_probability,
                **{name: each.value for name, each in measures.items()},
                "expected_loss": self.lenders.expected_loss,
                **{f"{name}_std_error": each.std_error for name, each in measures.items()},
            }
        )
