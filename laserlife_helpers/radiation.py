"""Ageing under particle flux, after Bogatov, Kochetkov and Konyaev.

Equation numbers are the paper's. Where it has a slip, the corrected form is the default and
``form="printed"`` gives the form as published.
"""

from ._models.radiation import (
    PolynomialHazard,
    combined_scale,
    empirical_hazard,
    fit_hazard,
    hazard_coefficient,
    mixed_exposure,
    variance_ratio,
    weibull_from_moments,
)

__all__ = [
    "PolynomialHazard",
    "combined_scale",
    "empirical_hazard",
    "fit_hazard",
    "hazard_coefficient",
    "mixed_exposure",
    "variance_ratio",
    "weibull_from_moments",
]
