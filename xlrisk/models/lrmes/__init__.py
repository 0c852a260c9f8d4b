"""The long-run marginal expected shortfall of Brownlees and Engle (2017). See docs/methods/srisk-garch.md."""

from xlrisk.models.lrmes.fits import Fits, fit_pairs
from xlrisk.models.lrmes.losses import Crisis, Losses, simulate_losses

__all__ = ["Crisis", "Fits", "Losses", "fit_pairs", "simulate_losses"]
