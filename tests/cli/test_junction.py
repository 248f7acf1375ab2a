"""``--junction``. By hand, a case at 60 °C with 20 K/W and 0.5 W has its junction at 70 °C."""

from pathlib import Path

import pytest

COLUMNS = {
    "case_c": 60,
    "case_k": 333.15,
    "case_f": 140,
    "rth_k_per_mw": 0.02,
    "power_uw": 500_000,
    "power_kw": 0.0005,
    "light_dbm": 20,
}


@pytest.mark.parametrize(
    "parts",
    [
        "case_k,20,0.5",
        "case_f,20,0.5",
        "case_c,rth_k_per_mw,0.5",
        "60,20,power_uw",
        "60,20,power_kw",
        "60,20,0.6,light_dbm",
        "60,20,0.25*2",
    ],
)
def test_every_unit_gives_the_same_junction_temperature(run, parts):
    used = {name: value for name, value in COLUMNS.items() if name in parts}
    rows = [["time_h", "status", *used], *([time, "failed", *used.values()] for time in (5, 9))]
    Path("lives.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    model = "--distribution exponential --stress junction_c:arrhenius --assume junction_c=0.5"
    found = run(f"fit lives.csv --junction {parts} {model} --json")
    assert found["b10_tested"][0]["at"] == {"junction_c": pytest.approx(70)}


@pytest.fixture
def driven(run):
    Path("lives.csv").write_text("time_h,case_c,current_a\n900,60,0.5\n500,60,1\n300,80,1\n")
    model = "--distribution exponential --stress junction_c:arrhenius --assume junction_c=0.5"
    return f"fit lives.csv {model} --pool current_a --json --junction"


@pytest.mark.parametrize(
    ("flags", "junction_c"),
    [
        ("case_c,20,0.5 --use case_c=25", 35),
        ("85,20,0.5 --pool case_c --use case_c=25", 35),
        ("case_c,20,current_a*2 --use case_c=25 --use current_a=0.25", 35),
        ("case_c,20,0.5 --use junction_c=25", 25),
    ],
)
def test_the_use_condition_may_be_a_case_temperature(run, driven, flags, junction_c):
    assert run(f"{driven} {flags}")["use"] == {"junction_c": pytest.approx(junction_c)}


def test_a_drive_that_differed_in_the_test_must_be_given_for_use(refusal, driven):
    assert refusal(f"{driven} case_c,20,current_a*2 --use case_c=25")[0] == "use_condition"
