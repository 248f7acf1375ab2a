import numpy as np
import pytest

from laserlife_helpers import DegradationData, InputError


def test_readings_are_sorted_within_units_in_order_of_first_appearance():
    data = DegradationData(["B", "A", "B", "A"], [5, 9, 0, 2], [1, 2, 3, np.nan])
    paths = {name: (t.tolist(), y.tolist()) for name, (t, y) in data.paths().items()}
    assert list(paths.items()) == [("B", ([0, 5], [3, 1])), ("A", ([9], [2]))]
    assert (data.units, data.missing) == (2, 1)
    assert "1 missing" in repr(data)


def test_the_data_cannot_change_after_they_are_checked():
    value = np.array([1.0, 2.0])
    data = DegradationData([1, 1], [0, 1], value)
    value[0] = 7
    assert data.value[0] == 1
    with pytest.raises(ValueError):
        data.value[0] = 7


@pytest.mark.parametrize(
    ("unit", "exposure", "value", "words"),
    [
        ([1, 1], [0, -1], [1, 2], "exposure"),
        ([1, 1], [0, np.nan], [1, 2], "exposure"),
        ([1, 1], [0, 1], [1, np.inf], "value"),
        ([1, 1], [0, 1], [1, "high"], "value"),
        ([1, 1], [0, 1], [1], "value"),
        (["A", None], [0, 1], [1, 2], "Reading 2"),
        ([1, np.nan], [0, 1], [1, 2], "Reading 2"),
        ([1, 1], [5, 5], [1, 2], "time 5"),
        ([1], [0], [np.nan], "value"),
        ([], [], [], "value"),
    ],
)
def test_bad_input_is_named(unit, exposure, value, words):
    with pytest.raises(InputError, match=words):
        DegradationData(unit, exposure, value)
