"""Fitting growth models to counts, and finding how far a fit can be trusted."""

from .fits import exact_fit, fit, fit_many
from .result import Fit

__all__ = ["Fit", "exact_fit", "fit", "fit_many"]
