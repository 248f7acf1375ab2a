"""``laserlife degradation``, on paths whose answers follow by hand."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

RATES = {"A": 0.001, "B": 0.002, "C": 0.004, "D": 0.005}


@pytest.fixture(autouse=True)
def currents(run):
    """Each current starts at 50 and rises by its rate, in per cent an hour."""
    rows = [
        f"{unit},{time},{50 * (1 + rate * time / 100):.6f}"
        for unit, rate in RATES.items()
        for time in range(0, 3001, 600)
    ]
    Path("currents.csv").write_text("\n".join(["unit,time_h,value", *rows]))


def test_drift_and_spread_of_straight_paths(run):
    out = run("degradation currents.csv --json")
    slopes = np.array(list(RATES.values())) / 2
    assert out["preferred_law"] == out["law"] == "linear"
    assert out["slope"]["estimate"] == approx(slopes.mean())
    assert out["spread"]["growth"]["estimate"] == approx(slopes.std(ddof=1))
    assert out["life"] is None


@pytest.mark.parametrize("rule", ["55", "5 --change absolute", "10 --change percent"])
def test_crossings_lie_between_readings(run, rule):
    out = run(f"degradation currents.csv --threshold {rule} --json")
    lives = [list(row.values()) for row in out["lives"]]
    assert lives == [["A", 3000, None], ["B", 3000, None], ["C", 2400, 3000], ["D", 1800, 2400]]
    assert out["life"]["failures"] == 2


def test_extrapolated_lives_give_the_lognormal_of_their_logarithms(run):
    options = "--change percent --threshold 10 --extrapolate --through-origin"
    out = run(f"degradation currents.csv {options} --distribution lognormal --json")
    logs = np.log([10 / rate for rate in RATES.values()])
    assert out["life"]["coefficients"]["intercept"]["estimate"] == approx(logs.mean())
    assert out["life"]["sigma"] == approx(logs.std())
    assert "pseudo_lives" in [note["code"] for note in out["notes"]]


def test_text_and_report(run):
    out = run("degradation currents.csv --law log --threshold 55 --report drift.html")
    assert out.startswith("B10") and "Preferred law: linear" in out
    assert "4 units: 2 failures, 2 survivors." in out
    page = Path("drift.html").read_text(encoding="utf-8")
    assert page.count("<img") == 2
    assert "laserlife degradation currents.csv --law log" in page


def test_no_law_is_chosen_when_the_readings_cannot_tell(run, refusal):
    Path("two.csv").write_text("unit,time,value\nA,10,1\nA,20,2\nB,10,1\nB,20,3\n")
    assert run("degradation two.csv --json")["law"] is None
    asked = refusal("degradation two.csv --threshold 9 --extrapolate")
    assert asked == ("law_untested", ["--law linear", "--law log"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--extrapolate", "--threshold"),
        ("--threshold 55 --through-origin", "--extrapolate"),
        ("--threshold 99", "--joint"),
        ("--threshold 10", "change"),
        ("--change percent --threshold -10", "--threshold 10"),
    ],
)
def test_input_without_an_answer_exits_2(run, options, message):
    assert message in run(f"degradation currents.csv {options}", status=2)


@pytest.fixture
def ovens(run):
    """The same four lasers at 60 °C, and at 85 °C, where by 0.6 eV they drift 4.3 times as fast."""
    factor = np.exp(0.6 / 8.617333262e-5 * (1 / 333.15 - 1 / 358.15))
    rows = [
        f"{unit}{oven},{oven},{time},{50 * (1 + speed * rate * time / 1000):.8f}"
        for oven, speed in ((60, 1), (85, factor))
        for unit, rate in RATES.items()
        for time in range(0, 3001, 600)
    ]
    Path("ovens.csv").write_text("\n".join(["unit,oven_c,time_h,value", *rows]))
    return "degradation ovens.csv --change percent --threshold 10"


@pytest.mark.parametrize("route", ["--joint", "--extrapolate --distribution lognormal"])
def test_both_routes_give_the_stress_law(run, ovens, route):
    out = run(f"{ovens} {route} --stress oven_c:arrhenius --use oven_c=60 --json")["life"]
    assert out["coefficients"]["oven_c"]["estimate"] == approx(0.6, rel=1e-4)
    median = np.exp(np.mean([np.log(100 / rate) for rate in RATES.values()]))
    assert out["median_life"]["estimate"] == approx(median, rel=1e-4)
    out = run(f"{ovens} {route} --stress oven_c:arrhenius --assume oven_c=0.5 --json")["life"]
    assert out["coefficients"]["oven_c"]["estimate"] == 0.5


@pytest.mark.parametrize("route", ["--joint", "--extrapolate", "--shape 2"])
def test_pooled_ovens_are_asked_about(run, ovens, route):
    assert "--pool oven_c" in run(f"{ovens} {route}", status=2)
    assert "pooled_stress" in str(run(f"{ovens} {route} --pool oven_c --json")["life"]["notes"])


def test_a_joint_fit_in_text_and_as_a_page(run, ovens):
    out = run(f"{ovens} --joint --stress oven_c:arrhenius --report joint.html")
    assert "The form of the paths: not rejected" in out
    assert "one-sided" not in out
    assert Path("joint.html").read_text(encoding="utf-8").count("<img") == 3


def test_advice_on_noise_names_the_flag(run, refusal):
    rng = np.random.default_rng(0)
    rows = [f"U{u},{t},{rng.normal(t / 2000, 0.3)}" for u in range(20) for t in range(0, 1001, 250)]
    Path("noisy.csv").write_text("\n".join(["unit,time_h,value", *rows]))
    command = "degradation noisy.csv --threshold 20 --law linear"
    assert refusal(f"{command} --extrapolate") == (
        "noisy_pseudo_lives",
        ["--joint", "--despite-noise"],
    )
    assert run(f"{command} --extrapolate --despite-noise --json")["warnings"]
    median = run(f"{command} --extrapolate --joint --json")["life"]["median_life"]
    assert median["lower"] < 40_000 < median["upper"]


def test_degradation_and_qualify_give_one_life(run, ovens):
    flags = "--stress oven_c:arrhenius --use oven_c=40 --json"
    life = run(f"{ovens} --joint {flags}")["life"]
    wear_out = run(
        f"{ovens.replace('degradation', 'qualify')} --years 5 --random-energy 0.3 {flags}"
    )
    assert life["b10"] == wear_out["wear_out"]["b10"]


def test_from_leaves_out_a_cold_first_reading(run):
    text = Path("currents.csv").read_text()
    Path("cold.csv").write_text(text.replace(",0,50.000000", ",0,45"))
    out = run("degradation cold.csv --change absolute --threshold 5 --joint --from 600 --json")
    lives = [600 + 10 / rate for rate in RATES.values()]
    assert list(out["life"]["unit_lives"].values()) == approx(lives, rel=1e-3)


def test_one_laser_gets_its_crossing_with_an_interval(run):
    rows = (f"A,{t},{100 - t / 500 + (-1) ** (t // 100) / 50}" for t in range(0, 1001, 100))
    Path("one.csv").write_text("\n".join(["unit,time_h,power_mw", *rows]))
    command = "degradation one.csv --threshold 80 --extrapolate"
    crossing = run(f"{command} --json")["crossing"]
    assert crossing["lower"] < 10_000 < crossing["upper"] < 2 * crossing["lower"]
    assert run(f"{command} --report one.html").startswith("The unit is projected to reach")


def test_too_few_crossings_name_the_routes_that_use_every_reading(run):
    rows = [
        f"{u},{t},{50 + u * t / 100 + (t == 100) / 50}"
        for u in (1, 2, 9)
        for t in (0, 100, 200, 300)
    ]
    Path("few.csv").write_text("\n".join(["unit,time_h,current_ma", *rows]))
    command = "degradation few.csv --threshold 75 --law linear"
    assert "--extrapolate" in run(command, status=2)
    assert run(f"{command} --extrapolate --json")["life"]["failures"] == 3
