"""The stopping rule at the command line."""

from pathlib import Path

from pytest import approx
from scipy import stats


def write(failures_h, end_h, units=100):
    rows = [f"{t},failed,1" for t in failures_h] + [f"{end_h},survived,{units - len(failures_h)}"]
    Path("test.csv").write_text("\n".join(["hours,status,count", *rows]))


def test_the_stop_is_stated_or_else_named_as_assumed(run):
    write([10, 35, 60, 90], 90, units=10)
    command = "fit test.csv --distribution exponential"
    stated = f"{command} --method exact --stopped failures --json"
    for flags, stop, freedom in (
        (f"{command} --method exact --json", "time", 10),
        (stated, "failures", 8),
    ):
        found = run(flags)
        assert found["stopped"] == stop
        assert found["mean_life"]["lower"] == approx(1470 / stats.chi2.ppf(0.975, freedom))
    command += " --method bootstrap --repeats 199 --stopped failures --json"
    assert run(command)["stopped"] == "failures"
    assert run("fit test.csv --json")["stopped"] == "either"
    assert run("fit test.csv --stopped time --json")["stopped"] == "time"
    assert "--stopped" in run("fit test.csv --method wald --stopped time", status=2)
