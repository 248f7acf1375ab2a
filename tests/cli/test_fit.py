"""``laserlife fit``. The motorette values are from R 4.2.2, survival::survreg 3.5-3."""

import math
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx
from scipy import stats

from laserlife_helpers._cli import commands
from laserlife_helpers._cli.main import main

LAW = "fit motorette.csv --stress temperature_c:arrhenius"
USE = f"{LAW} --use temperature_c=130"


def codes(found):
    return {note["code"] for note in found["notes"]}


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [
        ("weibull", [-13.353003, 0.83793906, 0.32544429, -146.254296, 22796.950, 14063.698]),
        ("lognormal", [-13.857504, 0.85525814, 0.59678749, -148.537306, 21937.659, 11780.636]),
    ],
)
def test_json_agrees_with_r(run, distribution, expected):
    out = run(f"{USE} --distribution {distribution} --method wald --json")
    assert (out["distribution"], out["units"], out["failures"]) == (distribution, 40, 17)
    assert out["interval_method"] == "wald"
    assert list(out["coefficients"]) == ["intercept", "temperature_c"]
    found = [e["estimate"] for e in out["coefficients"].values()]
    found += [out["sigma"], out["log_likelihood"], out["b10"]["estimate"], out["b10"]["lower"]]
    assert found == approx(expected, rel=1e-6)
    aic = {name: rival["aic"] for name, rival in out["distributions"].items()}
    assert aic == approx({"weibull": 6 + 2 * 146.254296, "lognormal": 6 + 2 * 148.537306})


def test_predictions_follow_from_rs_b10_and_sigma(run):
    out = run(f"{USE} --time 22796.95046 --json")
    (mission,) = out["predictions"]
    shape, cumulative = 1 / 0.32544429, -math.log(0.9)
    assert mission["reliability"]["estimate"] == approx(0.9)
    assert mission["hazard_fit"]["estimate"] == approx(1e9 * shape * cumulative / 22796.95)
    scale = 22796.95 / cumulative ** (1 / shape)
    assert out["mean_life"]["estimate"] == approx(scale * math.gamma(1 + 1 / shape))
    assert out["median_life"]["estimate"] == approx(scale * math.log(2) ** (1 / shape))


def test_level_sets_the_width(run):
    """R's standard error of the activation energy is 0.05999784, and z is 1.644854 at 90 %."""
    energy = run(f"{USE} --method wald --level 0.9 --json")["coefficients"]["temperature_c"]
    assert energy["upper"] - energy["estimate"] == approx(1.644854 * 0.05999784, rel=1e-5)


def test_the_text_gives_every_estimate_and_note_of_the_json(run):
    text, found = run(USE).replace(",", ""), run(f"{USE} --json")
    for estimate in found["b10"], found["mean_life"], found["scale"]:
        assert " ".join(f"{estimate[end]:.0f}" for end in ("estimate", "lower", "upper")) in text
    assert "0.8379" in text
    assert codes(found) == {"common_shape", "beyond_stresses", "beyond_times"}
    assert all(note["text"].replace(",", "") in text for note in found["notes"])


def test_without_a_use_condition_b10_is_not_guessed(run):
    out = run(f"{LAW} --json")
    assert [out["b10"][key] for key in ("estimate", "lower", "upper")] == [None] * 3
    assert "no_use_condition" in codes(out)
    factor = math.exp(0.83793906 / 8.617333262e-5 * (1 / 423.15 - 1 / 403.15))
    assert out["b10_tested"][0]["at"] == {"temperature_c": 150}
    assert out["b10_tested"][0]["b10"]["estimate"] == approx(22796.95 * factor)


def test_an_ignored_stress_is_a_question(run, refusal):
    code, offered = refusal("fit motorette.csv")
    assert code == "pooled_stress"
    assert {"--stress temperature_c:arrhenius", "--pool temperature_c"} <= set(offered)
    notes = run("fit motorette.csv --pool temperature_c --json")["notes"]
    assert ("pooled_stress", "assumption") in [(note["code"], note["kind"]) for note in notes]


def test_a_temperature_without_a_scale_is_asked_about(run, refusal):
    Path("bare.csv").write_text(Path("motorette.csv").read_text().replace("_c\n", "\n"))
    assert "--temperature-unit C" in refusal("fit bare.csv")[1]
    law = "fit bare.csv --stress temperature:arrhenius --json"
    assert "--temperature-unit C" in refusal(law)[1]
    energy = run(f"{law} --temperature-unit C")["coefficients"]["temperature"]
    assert energy["estimate"] == approx(0.83793906)


def test_a_stress_with_a_bad_cell_is_not_replaced_by_its_neighbour(run):
    rows = "time,volts,volts_set\n9,5,5\n8,?,5\n4,7,7\n3,9,9\n"
    Path("two.csv").write_text(rows)
    assert "Row 3" in run("fit two.csv --stress volts:power", status=2)


def test_a_use_temperature_in_kelvin_is_refused(run):
    assert "403 °C" in run(f"{LAW} --use temperature_c=403", status=2)


def test_one_stress_law_for_several_modes_is_asked_about(run, refusal):
    rows = [
        f"{hours * slower},failed,{mode},{oven}"
        for mode, factor in (("facet", 8), ("solder", 2))
        for oven, slower in ((70, factor), (100, 1))
        for hours in (510, 730, 910)
    ]
    Path("modes.csv").write_text("\n".join(["hours,status,failure mode,temp_c", *rows]))
    command = "fit modes.csv --stress temp_c:arrhenius --use temp_c=40"
    code, offered = refusal(command)
    assert code == "pooled_modes"
    assert "are fitted" not in run(command, 2)
    assert "or has a lower activation energy" in run(f"{command} --distribution weibull")
    assert offered == ["--mode-column failure mode", "--distribution weibull"]
    assert "pooled_modes" in codes(run(f"{command} {offered[1]} --json"))
    assert list(run(f"{command} --mode-column 'failure mode' --json")["modes"]) == [
        "facet",
        "solder",
    ]


def test_each_answer_about_pooled_groups_goes_on(run, refusal):
    rows = [f"{lot},{k * x},failed" for lot, k in (("A", 100), ("B", 10_000)) for x in range(1, 9)]
    Path("lots.csv").write_text("\n".join(["Wafer Lot,hours,status", *rows]))
    code, (compare, pool) = refusal("fit lots.csv")
    assert code == "pooled_groups"
    assert list(run(f"fit lots.csv {compare} --method wald --json")["groups"]) == ["A", "B"]
    assert "clearly differ" in run(f"fit lots.csv {pool} --method wald")


@pytest.mark.parametrize(("name", "code"), [("lot", "confounded_lots"), ("leg", "pooled_groups")])
def test_groups_that_have_no_fits_of_their_own_are_not_offered(name, code, run, refusal):
    groups = ("A", 60, 900), ("B", 60, 90_000), ("C", 90, 100), ("D", 90, 10_000)
    rows = [f"{group},{oven},{k * x},failed" for group, oven, k in groups for x in range(1, 9)]
    Path("lots.csv").write_text("\n".join([f"{name},temperature_c,hours,status", *rows]))
    command = "fit lots.csv --stress temperature_c:arrhenius --method wald"
    assert refusal(command) == (code, ["--distribution weibull"])
    assert "--group" not in run(f"{command} --distribution weibull")


def test_no_failures_are_refused_but_give_a_bound_with_an_assumed_shape(run, refusal):
    """By hand: 20 units outlast 1000 h with probability 0.05 if R(1000 h) = 0.05^(1/20)."""
    Path("none.csv").write_text("time_lower_h,time_upper_h,count\n1000,,20\n")
    assert refusal("fit none.csv")[0] == "no_failures"
    out = run("fit none.csv --shape 2 --time 1000 --report none.html --json")
    assert out["b10"]["estimate"] is out["b10"]["upper"] is None
    assert out["predictions"][0]["reliability"]["lower"] == approx(0.05 ** (1 / 20))
    assert out["b10"]["side"] == "lower"


def test_a_wrong_stress_law_is_warned_of(run):
    """Life is longest at the middle load, which no linear law can follow."""
    rows = [f"{t * s},{t * s},1,{x}" for x, s in enumerate([1, 9, 1]) for t in range(10, 16)]
    Path("bent.csv").write_text("\n".join(["time_lower,time_upper,count,load", *rows]))
    found = run("fit bent.csv --stress load:linear --json")
    assert found["checks"]["stress_law"]["p_value"] < 0.001
    assert "stress_law" in [note["code"] for note in found["notes"] if note["kind"] == "warning"]


def test_an_ambiguous_file_names_the_flag_that_settles_it(run, refusal):
    Path("bare.csv").write_text("time,status\n10,1\n20,1\n30,1\n40,0\n")
    counts = {
        run(f"fit bare.csv {x} --shape 1 --json")["failures"] for x in refusal("fit bare.csv")[1]
    }
    assert {1, 3} <= counts
    assert run("fit bare.csv --failed-value 1 --json")["failures"] == 3


def test_fit_is_given_only_when_the_unit_of_time_is_known(run):
    """By hand: two failures in 100 minutes are 1.2 an hour."""
    Path("plain.csv").write_text("time_lower,time_upper\n40,40\n60,60\n")
    command = "fit plain.csv --distribution exponential --time 5 --json"
    assert run(command)["predictions"][0]["hazard_fit"] is None
    hazard = run(f"{command} --time-unit min")["predictions"][0]["hazard_fit"]
    assert hazard["estimate"] == approx(1.2e9)


def test_a_long_bootstrap_shows_progress_on_standard_error(run, monkeypatch, capsys):
    command = f"{USE} --method bootstrap --repeats 199 --json"
    assert run(command) == run(command) != run(f"{command} --seed 1")
    monkeypatch.setattr(commands, "QUIET_SECONDS", 0)
    main(command.split())
    assert "199" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("fit absent.csv", "bad_input"),
        ("fit motorette.csv --stress temperature_c", "usage"),
        ("fit motorette.csv --stress humidity:power", "bad_input"),
        ("fit motorette.csv --stress temperature_k:arrhenius", "bad_input"),
        ("fit motorette.csv --use temperature_c=130", "needs_option"),
        (f"{LAW} --use temperature_k=400", "needs_option"),
        (f"{LAW} --use temperature_c=nan", "usage"),
        (f"{LAW} --use temperature_c=-300", "bad_input"),
        (f"{LAW} --time 100", "use_condition"),
        (f"{USE} --level 95", "usage"),
        (f"{USE} --lev 0.9", "usage"),
        (f"{USE} --seed -1", "bad_input"),
        (f"{USE} --distribution lognormal --shape 2", "conflicting_options"),
        (f"{USE} --stress temperature_c:linear", "conflicting_options"),
        (f"{USE} --use temperature_c=20", "conflicting_options"),
        (f"{USE} --method wald --seed 1", "usage"),
        (f"{USE} --method profile --stopped time", "usage"),
        (f"{USE} --time 0", "usage"),
        (f"{USE} --schedule temperature_c=0:70,0:90", "usage"),
        (f"{USE} --about Part=A", "needs_option"),
        (f"{USE} --report motorette.csv", "file_exists"),
        (f"{USE} --report .", "file_exists"),
        (f"{USE} --report notes.txt", "cannot_write"),
        (f"{USE} --report absent/report.html", "cannot_write"),
    ],
)
def test_a_refusal_gives_its_code_and_changes_no_file(refusal, command, code):
    before = Path("motorette.csv").read_bytes()
    assert refusal(command)[0] == code
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {"motorette.csv": before}


def test_the_stopping_rule_sets_the_degrees_of_freedom(run):
    """By hand: 4 failures in 735 h give 2r = 8 if the last ended the test, and else 2r + 2."""
    rows = [f"{time},failed,1" for time in (10, 35, 60, 90)]
    Path("test.csv").write_text("\n".join(["hours,status,count", *rows, "90,survived,6"]))
    exact = "fit test.csv --distribution exponential --method exact --json"
    for flags, stop, freedom in ("", "time", 10), ("--stopped failures", "failures", 8):
        found = run(f"{exact} {flags}")
        assert found["stopped"] == stop
        assert found["mean_life"]["lower"] == approx(1470 / stats.chi2.ppf(0.975, freedom))
    stated = ["", "--stopped time", "--method bootstrap --repeats 199 --stopped failures"]
    stops = [run(f"fit test.csv {flags} --json")["stopped"] for flags in stated]
    assert stops == ["either", "time", "failures"]


def test_the_file_is_opened_once(run, monkeypatch):
    opened, real = [], open
    monkeypatch.setattr("builtins.open", lambda *a, **k: opened.append(str(a[0])) or real(*a, **k))
    junction = "--junction temperature_c,40,0.15 --stress junction_c:arrhenius"
    run(f"fit motorette.csv {junction} --use temperature_c=130 --method wald")
    assert opened.count("motorette.csv") == 1


def test_a_fit_loads_no_slow_library_that_it_does_not_need(run):
    command = [sys.executable, "-X", "importtime", "-m", "laserlife_helpers", *USE.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True, errors="replace")
    assert "numpy" in done.stderr
    assert "matplotlib" not in done.stderr
    assert "jinja2" not in done.stderr
    assert "scipy.stats" not in done.stderr


def test_a_table_of_failures_alone_asks_for_the_survivors(run):
    Path("returns.csv").write_text("time_h,status\n100,failed\n400,failed\n900,failed\n")
    assert "no_survivors" in codes(run("fit returns.csv --json"))
    assert "no_survivors" not in codes(run(f"{LAW} --json"))
