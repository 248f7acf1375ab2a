"""Drift of a measured quantity: Kochetkov's model, and the analysis of repeated readings.

An *exposure* is a time or a dose, in any one unit. A *law* gives the form of each unit's path:

``"linear"``, ``"log"``, ``"power"``
    a straight line against exposure, its logarithm, or a fitted power of it;
``"settling"``
    a step of either sign that dies away, and then a straight line;
``"log-annealing"``
    a step away from the threshold that grows as the logarithm of exposure, on a straight line;
``"levelling"``
    a path that levels off;
``"exponential"``
    decay, or growth, in proportion to the reading;
``"curved"``
    one curve that all units follow, each at its own pace, as when drift feeds on itself.

:func:`compare_laws`, :func:`fit_paths` and :func:`fit_spread` know the first three.
"""

from ._models.drift.analysis import analyse
from ._models.drift.crossings import crossings
from ._models.drift.joint import JointFit, fit_joint
from ._models.drift.model import LogDrift
from ._models.drift.paths import PathFit, fit_paths
from ._models.drift.preparation import change
from ._models.drift.pseudo_lives import extrapolate
from ._models.drift.qualification import Qualification, qualify
from ._models.drift.screening import screen
from ._models.drift.sensitivity import Variation
from ._models.drift.spread import LawComparison, SpreadFit, compare_laws, fit_spread

__all__ = [
    "JointFit",
    "LawComparison",
    "LogDrift",
    "PathFit",
    "Qualification",
    "SpreadFit",
    "Variation",
    "analyse",
    "change",
    "compare_laws",
    "crossings",
    "extrapolate",
    "fit_joint",
    "fit_paths",
    "fit_spread",
    "qualify",
    "screen",
]
