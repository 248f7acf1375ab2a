"""``laserlife qualify`` on the shipped log, against its Python twin and sums by hand."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import laserlife_helpers as ll

COMMAND = "qualify simulated_rack.csv --change percent --threshold 20 --years 20"
PLAN = "--stress temperature_c:arrhenius --use temperature_c=40 --random-energy 0.35"


@pytest.fixture(autouse=True)
def log(run):
    return Path(shutil.copy(ll.data_path("simulated_rack.csv"), "."))


def device_hours(ovens_c, use_c):
    """Two of the 30 lasers in the hottest oven were last seen working at 1000 h."""
    gaps = 1 / (use_c + 273.15) - 1 / (np.array(ovens_c) + 273.15)
    return np.exp(0.35 * gaps / 8.617333262e-5) @ [150_000, 150_000, 142_000]


def test_the_json_is_that_of_the_python_twin(run, log):
    out = run(f"{COMMAND} {PLAN} --json")
    twin = ll.drift.qualify(
        ll.drift.change(ll.read_degradation(log), relative=True),
        0.2,
        stress={"temperature_c": "arrhenius"},
        use={"temperature_c": 40},
        years=20,
        random_energy_ev=0.35,
    )
    for part in ("wear_out", "total"):
        assert out[part]["fit_at_end"]["upper"] == approx(twin.at_end[part].upper, rel=1e-4)
        assert out[part]["fit_average"]["upper"] == approx(twin.average[part].upper, rel=1e-4)
    hours = device_hours([60, 75, 90], 40)
    assert (out["random"]["failures"], out["random"]["device_hours"]) == (2, approx(hours))
    assert out["random"]["fit"]["upper"] == approx(3.105e9 / hours, rel=2e-4)
    assert "L12 at 2000 h" in {note["code"]: str(note) for note in out["notes"]}["dropouts"]


def test_a_death_logged_as_zero_counts_like_one_logged_in_words(run, log):
    log.write_text(log.read_text().replace("dead", "0.00"))
    out = run(f"{COMMAND} {PLAN} --level 0.9 --json")["random"]
    assert out["fit"]["upper"] == approx(5.322e9 / device_hours([60, 75, 90], 40), rel=2e-4)


def test_the_junction_is_warmer_than_the_oven(run):
    plan = PLAN.replace("temperature_c", "junction_c")
    out = run(f"{COMMAND} {plan} --junction temperature_c,30,0.5 --json")
    assert out["random"]["device_hours"] == approx(device_hours([75, 90, 105], 40))


def test_the_report_holds_the_answer_and_keeps_a_name_as_text(run, log):
    log.write_text(log.read_text().replace("L12", "<b>L12"))
    out = run(f"{COMMAND} {PLAN} --report rack.html --sensitivity")
    page = Path("rack.html").read_text(encoding="utf-8")
    page = page.replace("\N{NO-BREAK SPACE}", " ")
    changes = "random activation energy: 0.25 eV", "in use: 30 °C", "end-of-life limit: 15 %"
    for words in ("from random failures", "change in current rises to 20", *changes):
        assert words in out
        assert words in page
    assert out.startswith("After 20 years at 40 °C the failure rate is at most")
    manual = (Path(__file__).parents[2] / "book/reference/command-line.md").read_text("utf-8")
    assert " ".join(re.search(r"(?s)```text\n(After.*?)```", manual)[1].split()) in out
    assert page.count("<img") == 4
    assert "&lt;b&gt;L12" in page
    assert "<b>L12" not in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--random-energy 0.35", "--stress"),
        ("--stress temperature_c:arrhenius --random-energy 0.35", "--use"),
        ("--stress temperature_c:arrhenius --use temperature_c=40", "--random-energy"),
        (f"{PLAN} --level 60", "level"),
        (f"{PLAN} --report simulated_rack.csv", "not a Laserlife report"),
    ],
)
def test_a_plan_without_an_answer_exits_2(run, options, message):
    assert message in run(f"{COMMAND} {options}", status=2)


def test_a_quiet_rack_gets_an_answer_a_verdict_and_a_report(run):
    """Simulated noise alone. With no death, half the χ² at 60 % is −ln 0.4."""
    rng = np.random.default_rng(1)
    rows = [f"U{u},85,{t},{rng.normal(50, 0.05)}" for u in range(10) for t in range(0, 5001, 1000)]
    Path("flat.csv").write_text("\n".join(["unit,temperature_c,time_h,current_ma", *rows]))
    command = f"{COMMAND.replace('simulated_rack', 'flat')} {PLAN} --assume temperature_c=0.6"
    found = run(f"{command} --require 5000 --about Part=LD-1 --report flat.html --json")
    hours = 50_000 * np.exp(0.35 * (1 / 313.15 - 1 / 358.15) / 8.617333262e-5)
    assert found["random"]["fit"]["upper"] == approx(-1e9 * np.log(0.4) / hours)
    assert (found["verdict"], found["warnings"], found["wear_out"]["quiet"]) == ("pass", [], True)
    assert found["wear_out"]["b10"]["estimate"] is None
    page = Path("flat.html").read_text("utf-8")
    assert "None of 10 units failed" in page.replace("\N{NO-BREAK SPACE}", " ") and "LD-1" in page
    assert run(f"{command} --require 1000 --json")["verdict"] == "fail"


def test_random_failures_take_the_assumed_power_of_a_second_stress(run):
    """Simulated: four units for 3000 h at twice the load, which counts 2³ times."""
    rng = np.random.default_rng(0)
    rows = [
        f"U{u},2,{t},{rng.normal(50 + u * t / 1000, 0.01)}"
        for u in range(1, 5)
        for t in range(0, 3001, 1000)
    ]
    Path("load.csv").write_text("\n".join(["unit,load,time_h,current_ma", *rows]))
    plan = "--stress load:power --use load=1 --assume load=-1 --random-assume load=-3 --law linear"
    found = run(f"{COMMAND.replace('simulated_rack', 'load')} {plan} --json")
    assert found["random"]["device_hours"] == approx(4 * 3000 * 2**3)
