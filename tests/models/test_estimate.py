"""An estimate as a number and as text."""

import pytest
from pytest import approx

import laserlife_helpers as ll


def test_an_estimate_is_a_float_only_if_it_is_one_number(hene):
    at = {"current_ma": 5}
    assert float(hene.scale(at)) == approx(12440.5, abs=0.1)  # an independent recomputation
    with pytest.raises(TypeError):
        float(hene.quantile([0.1, 0.5], at))
    with pytest.raises(ll.NoEstimateError):
        float(ll.fit(ll.LifeData.from_times([100], [0]), "exponential").mean_life())


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (4606.2, "4606"),
        (9999.7, "10,000"),
        (-22797.4, "-22,797"),
        (1824977, "1,825,000"),
        (2.5e12, "2.5e+12"),
    ],
)
def test_large_numbers_are_printed_as_the_book_writes_them(value, text):
    assert repr(ll.Estimate(value, None, None, 0.95, "fixed")) == f"{text} (fixed)"


def test_a_reliability_near_one_does_not_print_as_one():
    printed = repr(ll.Estimate(0.9999987, 0.99991, None, 0.9, "wald", "lower"))
    assert "0.9999987" in printed and "0.999910" in printed


def test_an_option_that_estimates_lack_is_refused_with_those_that_they_have(hene):
    with pytest.raises(ll.InputError, match=r"level.*confidence"):
        hene.parameter("shape", confidence=0.9)
