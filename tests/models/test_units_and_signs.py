"""A value in the wrong unit, or of the wrong sign, gives no number. Factors are solved by hand."""

import numpy as np
import pytest
from pytest import approx

import laserlife_helpers as ll


def heated(name, values, **options):
    data = ll.LifeData.from_times([900, 700, 300, 200], stresses={name: np.repeat(values, 2)})
    return ll.fit(data, stress={name: "arrhenius"}, **options)


def test_the_three_temperature_scales_agree():
    scales = {"t_c": [50, 100], "t_k": [323.15, 373.15], "t_f": [122, 212]}
    energies = [heated(name, values).coefficients[name] for name, values in scales.items()]
    assert energies[1:] == approx(energies[:2])


def test_the_junction_is_hotter_by_the_heat_that_stays():
    assert ll.junction_temperature_c([60, 80], 15, 1.5, 0.5) == approx([75, 95])


def test_a_junction_in_use_takes_the_tests_drive_but_never_its_case(refusal):
    tested = ll.LifeData.from_times([9, 3], stresses={"case_c": 85, "current_ma": 500})
    parts = "case_c", 20, "current_ma*2"
    assert ll.at_junction(tested, *parts, use={"case_c": 25})[1] == {"junction_c": approx(45)}
    assert refusal(ll.at_junction, tested, *parts, use={"current_ma": 100}).code == "use_condition"


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: heated("temperature", [50, 100]), "temperature_scale"),
        (lambda: heated("t_k", [50, 100]), "temperature_scale"),
        (lambda: heated("t_k", ll.junction_temperature_c([180, 210], 20, 1)), "temperature_scale"),
        (lambda: heated("t_k", [323, 373]).scale({"t_k": 25}), "temperature_scale"),
        (lambda: heated("t_c", [50, 100]).scale({"t_c": [25, 298]}), "temperature_scale"),
        (lambda: ll.arrhenius_factor(0.7, use_k=25, test_k=358), "temperature_scale"),
        (lambda: ll.arrhenius_factor(0.7, use_k=298, test_k=210), "temperature_scale"),
        (lambda: ll.arrhenius_factor(67, use_k=298, test_k=358), "wrong_unit"),
        (lambda: heated("t_c", [50, 100], assume={"t_c": 67}), "wrong_unit"),
        (lambda: ll.junction_temperature_c(60, 15, 0.5, 1.5), "wrong_unit"),
        (lambda: ll.junction_temperature_c(60, 15, 1500), "wrong_unit"),
        (lambda: ll.demonstration_units(0.9, 0.05), "bad_input"),
    ],
)
def test_a_mistaken_unit_is_refused(call, code, refusal):
    assert refusal(call).code == code


def test_a_really_hot_or_cold_test_can_be_given_in_the_other_scale():
    cold, hot = heated("t_c", [-60, -20]), heated("t_k", [523, 563])
    assert cold.scale({"t_c": -60}, method="wald").estimate > 700
    assert hot.scale({"t_k": 650}, method="wald").estimate < 200


def test_celsius_that_would_pass_for_kelvin_is_warned_of():
    with pytest.warns(UserWarning):
        assert "temperature_scale" in [x.code for x in heated("t_c", [323, 373]).warnings]
    with pytest.warns(UserWarning):
        ll.celsius_to_kelvin(298)


def test_an_exponent_and_a_coefficient_cannot_be_taken_for_each_other(hene, refusal):
    coefficient = hene.coefficients["current_ma"]
    at = {"use": {"current_ma": 5}, "test": {"current_ma": 20}}
    factor = hene.acceleration_factor(**at, method="wald").estimate
    assert ll.power_factor(-coefficient, use=5, test=20) == approx(factor)
    assert refusal(ll.power_factor, coefficient, use=5, test=20).code == "wrong_sign"
    backwards = {"stress": hene.stress, "assume": {"current_ma": -coefficient}}
    assert refusal(ll.fit, hene.data, **backwards).code == "wrong_sign"


def test_a_negative_activation_energy_may_be_assumed_with_a_warning():
    assert "wrong_sign" in [x.code for x in heated("t_c", [50, 100], assume={"t_c": -0.1}).warnings]
