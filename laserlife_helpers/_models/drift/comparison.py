"""Which law do the paths follow: logarithmic, linear, or another power?"""

from __future__ import annotations

from dataclasses import dataclass

from .. import checks
from ..checks import NoEstimateError
from ..degradation import DegradationData
from ..estimate import Estimate
from ..notes import Note, Noted, warning
from ..summaries.tree import Tabulated, noted
from .paths import EXPONENTS, PathFit, Readings, path_fit
from .spread import aligned, broken_line, spread_clock


@dataclass(frozen=True, repr=False, eq=False)
class LawComparison(Tabulated, Noted):
    """The result of :func:`compare_laws`.

    Attributes
    ----------
    preferred : str or None
        ``"log"``, ``"linear"`` or ``"power"``; None if the data cannot tell.
    exponent : Estimate
        The power law's exponent: 0 is the logarithmic law and 1 the linear.
    fits : dict of str to PathFit
        Each law, fitted to the same readings.
    spread_r_squared : dict of str to float
        R² of :func:`fit_spread` under each law; empty if the spread cannot be fitted.
    notes : tuple of Note
    """

    preferred: str | None
    exponent: Estimate
    fits: dict[str, PathFit]
    spread_r_squared: dict[str, float]
    notes: tuple[Note, ...]

    def _table(self) -> tuple[str, dict[str, Estimate], list[str]]:
        shares = {law: f", R² of spread {x:.3f}" for law, x in self.spread_r_squared.items()}
        lines = [
            f"{law}: residual s.d. {fit.residual_sd:.3g}{shares.get(law, '')}"
            for law, fit in self.fits.items()
        ]
        rows = {"exponent (0 is log, 1 is linear)": self.exponent}
        return f"Preferred law: {self.preferred or 'undecided'}", rows, lines + noted(self.notes)


def compare_laws(data: DegradationData, *, level: float = 0.95) -> LawComparison:
    """Compare the logarithmic, linear and power laws of drift on the same readings.

    The power law contains the other two (exponents 0 and 1), so it always fits best and the
    smallest residual cannot decide. The interval of its exponent does: a simple law is preferred
    if the interval holds that law's exponent and not the other's, the power law if it holds
    neither, and none if it holds both. "Power" means only that both simple laws fail: paths that
    change regime, as after Kochetkov's onset, earn it too.

    Parameters
    ----------
    data : DegradationData
        Units with fewer than 3 readings after exposure 0 are left out.
    level : float
        Confidence level of the exponent's interval.

    Examples
    --------
    >>> data = DegradationData([1] * 4 + [2] * 4, [1, 2, 4, 8] * 2, [1, 2, 4, 8, 2, 4, 8, 16])
    >>> compare_laws(data).preferred
    'linear'
    """
    level = checks.confidence_level(level)
    readings = Readings(data, 3)
    found = readings.exponent(level)
    powers = {law: found.estimate if p is None else p for law, p in EXPONENTS.items()}
    fits = {law: path_fit(data, readings, law, p, level) for law, p in powers.items()}
    standing = [
        law
        for law in ("log", "linear")
        if (found.lower is None or found.lower <= powers[law])
        and (found.upper is None or powers[law] <= found.upper)
    ]
    preferred = None if len(standing) == 2 else (*standing, "power")[0]
    notes = fits["power"].notes
    if preferred is None:
        fact = "The readings fit both the logarithmic and the linear law, which extrapolate very "
        advice = "Measure for longer or more precisely."
        notes = (*fits["log"].notes, warning("law_undecided", f"{fact}differently.", advice))
    try:
        exposure, table, _ = aligned(data)
    except NoEstimateError:
        return LawComparison(preferred, found, fits, {}, notes)
    observed = table.std(axis=0, ddof=1)[None]
    r_squared = {
        law: float(broken_line(spread_clock(exposure, p), observed)[3][0])
        for law, p in powers.items()
    }
    return LawComparison(preferred, found, fits, r_squared, notes)
