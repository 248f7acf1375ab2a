"""Kochetkov: how the spread of threshold current grows with time and with dose.

The paper's measurements are all in its figures, which our copy lacks. Its formulas agree with one
another, which the tests hold; that says nothing about lasers, so it earns no row here.
"""

from collections.abc import Iterator

from .claims import Checker, Claim

check = Checker("dispersion", "none")
conclude = Checker("dispersion", "none", conclusion=True)


def claims() -> Iterator[Claim]:
    """What the paper says of real lasers, none of which can be checked from its text."""
    what = "Eq. 1 and 2: the spread stays constant while one mechanism prevails"
    note = "Stated without measurements. The paper's subject is the exception."
    yield check.not_checkable(what, "often observed", note=note)

    note = "Our copy of the paper lacks the figure, and the text gives no value from it."
    for what, printed in [
        ("Fig. 1: B stays constant in ageing", "at 60 °C"),
        ("Fig. 2: B′ stays constant under neutrons", "to high doses"),
    ]:
        yield conclude.not_checkable(what, printed, note=note, cause="missing figure")

    what = "The growth of spread can add markedly to the mean drift"
    note = "It depends on B, which the text does not give."
    yield conclude.not_checkable(what, "can be significant", note=note)

    what = "B′ stays constant under protons, gamma rays and electrons"
    yield check.not_checkable(what, "to high doses", note="Stated without measurements.")

    what = "Mean threshold of the 10 new lasers of a test"
    note = "The readings are not printed. Our simulated cohorts take these values."
    yield check.not_checkable(what, "about 25 mA (GaAlAs), 50 mA (InGaAsP)", note=note)

    printed = "rival mechanisms, or a change of mechanism"
    note = "Offered as a possible cause. The statistics do not identify a mechanism."
    yield check.not_checkable("Why the spread grows", printed, note=note)
