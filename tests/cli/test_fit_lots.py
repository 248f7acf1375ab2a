"""``laserlife fit`` on lots that are not one population, and on constant rates."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import laserlife_helpers as ll

FIELD = Path(__file__).parents[1] / "reference/field"


@pytest.fixture
def field(run):
    shutil.copytree(FIELD, ".", dirs_exist_ok=True)
    return run


def test_following_the_advice_on_a_misfit_ends_it(field, refusal):
    assert "--weak --random" in refusal("fit pump_burn_in.csv")[1]
    assert "--weak" in refusal("fit ic_weak_units.csv")[1]
    found = field("fit pump_burn_in.csv --weak --random --burn-in 40 --one-sided --json")
    assert found["checks"]["goodness_of_fit"]["p_value"] > 0.05
    lost = found["burn_in"][0]["fraction_lost"]
    assert lost["estimate"] == approx((4066 + 137) / 76000, rel=0.01)  # as counted
    assert (lost["side"], lost["lower"], found["b10"]["side"]) == ("upper", None, "lower")


def test_a_constant_rate_is_stated_as_the_industry_does(field):
    """By hand: 230,500 h, and half the χ² for one failure at 60 % is 2.022."""
    command = "fit htol_one.csv --distribution exponential --method exact --one-sided --level 0.6"
    rate = field(f"{command} --json")["constant_rate"]
    assert rate["device_hours"] == approx(230_500)
    assert [rate["fit"]["upper"], rate["mtbf"]["lower"]] == approx([8773.6, 113_978], rel=1e-4)


def test_the_junction_flag_equals_a_column_worked_by_hand(field):
    table = pd.read_csv("tj.csv")
    table["tj_c"] = table.case_temp_c + 15 * table.pdiss_w
    table["power_mw"] = 1000 * table.pdiss_w
    table.to_csv("more.csv", index=False)
    expected = field("fit more.csv --stress tj_c:arrhenius --json")["log_likelihood"]
    for parts in ("rth_k_per_w,pdiss_w", "15,power_mw", "15,current_a*3,current_a"):
        command = f"fit more.csv --junction case_temp_c,{parts} --stress junction_c:arrhenius"
        assert field(f"{command} --json")["log_likelihood"] == approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "key", "plots"),
    [
        ("modes.csv --mode-column 'failure mode' --time 2000", "b10", 2),
        ("suppliers.csv --group supplier", "ratios.0.life", 1),
        ("ic_weak_units.csv --weak --burn-in 48", "burn_in.0.shipped_fit", 2),
        ("late_entry.csv", "b10", 1),
    ],
)
def test_each_model_has_a_report_with_its_numbers_and_plots(field, command, key, plots):
    found = field(f"fit {command} --method wald --report out.html --json")
    for step in key.split("."):
        found = found[int(step) if step.isdigit() else step]
    page = Path("out.html").read_text("utf-8")
    cells = [float(x.replace(",", "")) for x in re.findall(r"<td>(\d[\d.,]*)</td>", page)]
    assert approx(found["upper"], rel=1e-3) in cells and page.count("<figure>") == plots


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        ("--random", "needs_option"),
        ("--burn-in 5", "needs_option"),
        ("--mode-column 'failure mode' --weak", "conflicting_options"),
        ("--mode-stress wear=none", "needs_option"),
        ("--mode-shape wear=3", "needs_option"),
        ("--method exact", "no_exact_bounds"),
        ("--assume hours=1", "needs_option"),
        ("--junction 60,15,1", "needs_option"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(field, refusal, flags, code):
    assert refusal(f"fit modes.csv {flags}")[0] == code


def test_each_mode_may_have_stresses_of_its_own(run, refusal):
    """By hand: each condition has 600 h on test. Wear takes 1 and then 2; the facet 2 in all."""
    rows = ["200,wear,1", "100,facet,1", "300,none,1", "100,wear,2", "200,wear,2", "300,facet,2"]
    Path("two.csv").write_text("\n".join(["time_h,mode,current_a", *rows]))
    command = "fit two.csv --mode-column mode --distribution exponential --use current_a=4 --json"
    command += " --method wald --layout units"
    for flags in ("wear=current_a:power", "facet=none --stress current_a:power"):
        modes = run(f"{command} --mode-stress {flags}")["modes"]
        assert modes["wear"]["coefficients"]["current_a"]["estimate"] == approx(-1)
        assert [modes[x]["mean_life"]["estimate"] for x in ("wear", "facet")] == approx([150, 600])
    held = run(f"{command} --stress current_a:power --mode-assume facet=current_a=-2")["modes"]
    assert (held["facet"]["assumed"], held["wear"]["assumed"]) == ({"current_a": -2}, {})
    assert refusal(f"{command} --mode-stress tear=current_a:power")[0] == "bad_input"


def test_an_assumption_for_all_modes_is_asked_about_and_each_answer_goes_on(run, refusal):
    rows = ["200,wear,1", "100,facet,1", "300,none,1", "100,wear,2", "200,wear,2", "300,facet,2"]
    Path("two.csv").write_text("\n".join(["time_h,mode,Current (A)", *rows]))
    command = "fit two.csv --mode-column mode --layout units --method wald --mode-shape wear=2 "
    command += "--mode-sigma facet=1 --stress 'Current (A):power' --assume 'Current (A)=-2'"
    code, offered = refusal(command)
    answers = [run(f"{command} {flags} --json")["modes"] for flags in offered]
    held = [[name for name, x in modes.items() if x["assumed"]] for modes in answers]
    assert code == "shared_assumption" and held == [["facet"], ["wear"], ["facet", "wear"]]
    assert all([x["shape"] for x in modes.values()] == [1, 2] for modes in answers)


def test_a_warning_about_one_mode_advises_no_assumption_for_all(run):
    rows = [f"{time},wear" for time in (110, 230, 310, 420, 570, 640)] + ["350,facet", "700,none"]
    Path("two.csv").write_text("\n".join(["time_h,mode", *rows]))
    command = "fit two.csv --mode-column mode --time 100 --json"
    found = run(command)
    assert found["modes"]["facet"]["b10"]["lower"] is None
    for part in found, found["modes"]["facet"]:
        (thin,) = [x["text"] for x in part["notes"] if x["code"] == "too_thin"]
        assert "--mode-shape facet=VALUE" in thin and "assume" not in thin  # there is no stress
    assert "--assume" not in str(found) and "--shape" not in str(found)
    assert run(f"{command} --mode-shape facet=1")["modes"]["facet"]["b10"]["lower"]


def test_a_mode_without_an_estimate_is_offered_an_assumption_of_its_own(run):
    rows = ["200,wear,1", "300,none,1", "100,wear,2", "200,facet,2", "300,facet,2"]
    Path("two.csv").write_text("\n".join(["time_h,mode,current_a", *rows]))
    command = "fit two.csv --mode-column mode --distribution exponential --layout units"
    message = run(f"{command} --stress current_a:power", 2)
    assert "--mode-assume facet=current_a=VALUE" in message and "--assume" not in message
    data = ll.read_life_data("two.csv", mode_column="mode", layout="units")
    with pytest.raises(ll.NoEstimateError) as refused:
        ll.fit_modes(data, "mode", "exponential", stress={"current_a": "power"})
    assert 'each={"facet": {"assume": {"current_a": ...}}}' in str(refused.value)


def test_a_use_condition_that_lacks_a_stress_is_refused_with_the_flags_to_give(run):
    rows = ["200,1,60", "100,1,90", "300,1,90", "100,2,60", "200,2,60", "50,2,90"]
    Path("two.csv").write_text("\n".join(["failure_time_h,current_a,oven_c", *rows]))
    command = "fit two.csv --stress current_a:power --stress oven_c:arrhenius --use oven_c=40"
    assert "--use current_a=VALUE" in run(f"{command} --layout units", 2)


def test_a_burn_in_runs_at_the_tested_condition_unless_another_is_given(field):
    """As counted, 53 of the 68 weak units had failed by 48 h at 100 °C."""
    command = "fit hot_burn_in.csv --weak --burn-in 48 --stress temperature_c:arrhenius "
    command += "--assume temperature_c=0.5 --use temperature_c=55 --method wald --json"
    hot = field(command)["burn_in"][0]
    cool = field(f"{command} --burn-in-at temperature_c=55")["burn_in"][0]
    assert hot["at"] == {"temperature_c": 100}
    assert hot["fraction_lost"]["estimate"] == approx(53 / 2000, rel=0.05)
    assert cool["weak_remaining"]["estimate"] > 4 * hot["weak_remaining"]["estimate"]


@pytest.mark.parametrize(("required", "verdict"), [(8800, "pass"), (8700, "fail")])
def test_a_requirement_is_judged_by_the_upper_bound(field, refusal, required, verdict):
    """The bound is 8774 FIT, as above, and the estimate half of that."""
    command = "fit htol_one.csv --distribution exponential --method exact --one-sided --level 0.6"
    assert field(f"{command} --require {required} --json")["verdict"] == verdict
    assert refusal(f"fit five.csv --require {required}")[0] == "needs_option"
