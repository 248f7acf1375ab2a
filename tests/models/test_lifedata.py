"""Life data: their checks, their rows, and SciPy's form of them."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import laserlife_helpers as ll
from laserlife_helpers._models.lifedata import as_life_data


@pytest.mark.parametrize(
    ("lower", "upper", "options", "place"),
    [
        ([1, np.nan], [1, 2], {}, (1, "time_lower")),
        ([1, 5], [1, 2], {}, (1, "time_upper")),
        ([1, 2], [1, 2], {"count": [1, 1.5]}, (1, "count")),
        ([1, 2], [1, 2], {"count": [-1, 1]}, (0, "count")),
        ([1, 2], [1, 2], {"stresses": {"x": [1, None]}}, (1, "x")),
    ],
)
def test_bad_rows_are_named(lower, upper, options, place, refusal):
    error = refusal(ll.LifeData, lower, upper, **options)
    assert (error.code, error.row[0]) == ("bad_row", place[0]) and place[1] in error.cause


@pytest.mark.parametrize(
    ("lower", "upper", "count"),
    [([], [], None), ([1, 2], [1], None), ([1], [1], 0), (np.array([1], "timedelta64[h]"), [1], 1)],
)
def test_bad_columns_are_refused(lower, upper, count, refusal):
    assert refusal(ll.LifeData, lower, upper, count=count).code == "bad_input"


def test_a_copy_with_changes_is_checked_again(refusal):
    data = ll.LifeData.from_times([1, 2], labels={"lot": ["A", "B"]})
    assert replace(data, count=[0, 3]).labels["lot"].tolist() == ["B"]
    assert refusal(replace, data, time_upper=[1, 1]).code == "bad_row"


@pytest.mark.parametrize("flags", [[1, 2], [1, np.nan], [1, -1], ["failed", "survived"]])
def test_only_true_and_false_say_whether_a_unit_failed(flags):
    with pytest.raises(ll.InputError, match="failed"):
        ll.LifeData.from_times([1, 2], flags)


def test_the_data_cannot_change_under_a_fit():
    time = np.array([1.0, 2.0])
    data = ll.LifeData.from_times(time)
    time[0] = 9
    assert data.time_lower.tolist() == [1, 2]
    with pytest.raises(ValueError):
        data.time_upper[0] = 3


def test_splitting_keeps_every_unit_with_its_stress():
    stresses = {"a": [2, 1, 2, 1], "b": [0, 5, 0, 3]}
    data = ll.LifeData([1, 2, 3, 4], [1, 2, None, 4], count=[1, 2, 3, 0], stresses=stresses)
    groups = {key: (g.failures, g.survivors) for key, g in data.by_stress().items()}
    assert list(groups.items()) == [((1, 5), (2, 0)), ((2, 0), (1, 3))]


def test_flags_of_0_and_1_are_not_taken_for_positions():
    data = ll.LifeData.from_times([10, 20, 30])
    assert data.select([True, False, True]).time_lower.tolist() == [10, 30]
    with pytest.raises(ll.InputError):
        data.select([1, 0, 1])


def test_censored_data_give_scipys_own_fit():
    data = stats.CensoredData([310, 520, 760], left=[200], right=[900, 900], interval=[[400, 800]])
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    model = ll.fit(data)
    assert (model.shape, model.scale().estimate) == pytest.approx((shape, scale), rel=1e-4)
    assert model.data.time_unit is None


@pytest.mark.parametrize("size", [1, 3000])
def test_censored_data_keep_every_digit_whatever_numpy_is_set_to_print(size):
    time = np.exp(np.random.default_rng(0).normal(0, 30, size))
    data = stats.CensoredData(time, interval=np.c_[time, 2 * time])
    with np.printoptions(precision=2, suppress=True):
        found = as_life_data(data)
    assert found.time_lower.tolist() == [*time, *time]
    assert found.time_upper.tolist() == [*time, *(2 * time)]


def test_a_pickled_note_keeps_the_keywords_that_follow_its_advice():
    note = ll.Note("pooled_modes", "warning", "Fitted as one.", "Fit each.", mode_column="cause")
    (again,) = pickle.loads(pickle.dumps(ll.LifeData([1], [1], notes=[note]))).notes
    assert again == note and vars(again) == vars(note)
