"""The routes from readings to life, on simulated straight paths whose lives are known."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import laserlife_helpers as ll

LIVES_H = np.array([2000, 2500, 3000, 4000, 5000, 8000])
TIMES_H = np.arange(0, 1001, 100)
LOGNORMAL = {"change": "percent", "law": "linear", "distribution": "lognormal", "method": "wald"}


def rack(lives=LIVES_H):
    """Each unit's current has risen by a tenth at the end of its life."""
    noise = np.random.default_rng(0).normal(0, 1e-4, (lives.size, TIMES_H.size))
    currents = 50 + 5 * TIMES_H / lives[:, None] + noise
    units = np.arange(lives.size).repeat(TIMES_H.size)
    return ll.DegradationData(units, np.tile(TIMES_H, lives.size), currents.ravel())


def test_too_few_crossings_offer_routes_that_each_go_on():
    with pytest.raises(ll.NoEstimateError) as refusal:
        ll.drift.analyse(rack(), 10, **LOGNORMAL)
    joint, extrapolate, *_ = refusal.value.choices
    for choice in (joint, extrapolate):
        found = ll.drift.analyse(rack(), 10, **LOGNORMAL, **choice.keywords)
        assert found["life"]["median_life"].estimate == approx(stats.gmean(LIVES_H), rel=1e-3)
        assert found["slope"].estimate == approx(np.mean(5 / LIVES_H), rel=1e-3)


def test_the_summary_names_the_law_of_the_lives_and_the_unit_of_the_slope():
    found = ll.drift.analyse(rack(), 10, **LOGNORMAL | {"law": "power"}, extrapolate=True)
    assert found["life"]["law"] == "power"
    log = ll.DegradationData(list("AAABBB"), [0, 1, 2] * 2, [5, 6, 7, 5, 7, 9], exposure_unit="d")
    assert ll.drift.analyse(log, law="linear").answer.endswith(" per d, on average.")
    assert "ln(time in d)" in ll.drift.analyse(log, law="log").answer


def test_one_unit_gets_its_own_crossing():
    found = ll.drift.analyse(rack(LIVES_H[:1]), 55, law="linear", joint=True)
    assert found["crossing"].estimate == approx(2000, rel=1e-3)
    assert [note.code for note in found.assumptions] == ["one_unit"]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"joint": True}, "needs_option"),
        ({"time": np.array([1, 2])}, "needs_option"),
        ({"law": "settling"}, "needs_option"),
        ({"threshold": 55, "textbook": True}, "needs_option"),
        ({"threshold": 55, "joint": True, "method": "exact"}, "conflicting_options"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(options, code):
    with pytest.raises(ll.InputError) as refusal:
        ll.drift.analyse(rack(), **options)
    assert refusal.value.code == code


def test_a_misspelt_option_is_named():
    with pytest.raises(ll.InputError, match="distributoin"):
        ll.drift.analyse(rack(), 55, distributoin="weibull")


@pytest.mark.parametrize("step", [0.3, 2])
@pytest.mark.parametrize(
    "route",
    [
        {},
        {"threshold": 55, "joint": True},
        {"threshold": 10, "change": "percent", "extrapolate": True},
        {"threshold": 1.5, "change": "absolute", "shape": 2},
    ],
)
def test_a_recalibrated_meter_leaves_the_mean_slope_and_the_plot(route, step):
    """The larger step is two fifths of the way to failure, and so a jump in every unit."""
    log = rack()
    step = min(step, 1) if route.get("change") == "absolute" else step
    values = log.value - np.where(log.exposure >= 500, step, 0)
    found = ll.drift.analyse(
        ll.DegradationData(log.unit, log.exposure, values), law="linear", **route
    )
    assert found["slope"].estimate == approx(np.mean(5 / LIVES_H), rel=1e-2)
    drawn = found.sections[-1].figures[0].subject
    readings = drawn.readings if route.get("joint") else drawn
    assert all((np.diff(value) > 0).all() for _, value in readings.paths().values())


def test_a_logged_creep_leaves_the_mean_slope_of_changes_too():
    """Each degree adds 1 % to a current of 50, and the oven creeps by 2 degrees."""
    log = rack()
    creep = log.exposure / 500
    log = ll.DegradationData(log.unit, log.exposure, log.value + creep / 2, logged={"t_c": creep})
    found = ll.drift.analyse(log, 10, extrapolate=True, compensate={"t_c": 1}, **LOGNORMAL)
    assert found["slope"].estimate == approx(np.mean(5 / LIVES_H), rel=1e-3)
