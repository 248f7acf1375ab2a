"""Plots of life data and fits. Each draws on the Axes it is given, or a new one, and returns it."""

from ._drawing.plots._curves import degradation, drift_paths, failure_rates, hazard, survival
from ._drawing.plots._paper import lot, probability, probability_axes, residuals
from ._drawing.plots._stress import drift_stress, life_stress
from ._drawing.style import use_style

__all__ = [
    "degradation",
    "drift_paths",
    "drift_stress",
    "failure_rates",
    "hazard",
    "life_stress",
    "lot",
    "probability",
    "probability_axes",
    "residuals",
    "survival",
    "use_style",
]
