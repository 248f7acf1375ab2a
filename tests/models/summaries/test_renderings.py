"""One summary as text, as HTML and as JSON, from Python and from the command."""

import json
import pickle
import re

import numpy as np
import pytest
from pytest import approx

import laserlife_helpers as ll
from laserlife_helpers._cli.main import main

HOSTILE = "<b>[red]{{7*7}}\x1b[2J"


def test_python_and_the_command_give_the_same_text_and_json(capsys):
    path = ll.data_path("motorette.csv")
    fit = ll.fit(ll.read_life_data(path), stress={"temperature_c": "arrhenius"})
    summary = fit.summary({"temperature_c": 130}, time=2e4, method="wald", require=5000)
    flags = "--stress temperature_c:arrhenius --use temperature_c=130 --time 2e4 --require 5000"
    command = ["fit", str(path), "--method", "wald", *flags.split()]
    main(command)
    assert capsys.readouterr().out == f"{summary}\n"
    main([*command, "--json"])
    assert json.loads(capsys.readouterr().out) == summary.to_dict()
    assert "b10" in summary and "b50" not in summary
    assert summary["b10"].estimate == approx(22797, rel=1e-4)  # by R's survreg


def test_a_users_text_stays_text_in_a_notebook_and_on_a_terminal():
    labels = {"lot": [HOSTILE, HOSTILE, "B", "B"]}
    groups = ll.compare_groups(ll.LifeData.from_times([1, 2, 3, 5], labels=labels), "lot", shape=2)
    summary = groups.summary(method="wald")
    assert r"<b>[red]{{7*7}}\x1b[2J" in str(summary)
    for html in (summary._repr_html_(), groups._repr_html_()):
        assert r"&lt;b&gt;[red]{{7*7}}\x1b[2J" in html and "\x1b" not in html
    assert HOSTILE in summary.to_dict()["groups"]


@pytest.mark.parametrize(
    "fit",
    [
        lambda data: ll.fit(data, "lognormal"),
        lambda data: ll.fit_modes(data, "kind", shape=2),
        lambda data: ll.compare_groups(data, "kind", shape=2),
    ],
)
def test_a_fit_prints_no_table_that_its_summary_lacks(fit):
    model = fit(ll.LifeData.from_times([3, 5, 6, 9, 11, 17], labels={"kind": list("ABAABB")}))
    tables = re.findall(r"(?s)<table.*?</table>", model._repr_html_())
    whole = model.summary()._repr_html_()
    assert tables and all(table in whole for table in tables)


def test_the_json_is_strict_where_a_number_is_infinite():
    """Without failures the intercept is infinite. By hand, 2 × 1000 h / −ln 0.05 is the bound."""
    summary = ll.fit(ll.LifeData.from_times([1000], [0], count=2), "exponential").summary()
    found = json.loads(json.dumps(summary.to_dict(), allow_nan=False))
    assert found["coefficients"]["intercept"]["estimate"] is None
    assert found["mean_life"]["lower"] == approx(2000 / -np.log(0.05))


def test_only_stresses_are_renamed_in_the_json():
    data = ll.LifeData.from_times([9, 7, 4, 2], stresses={"level": [1, 1, 2, 2]})
    summary = ll.fit(data, stress={"level": "linear"}).summary({"level": 1}, method="wald")
    found = pickle.loads(pickle.dumps(summary)).to_dict(names={"level": "Level (V)"})
    assert (found["use"], found["level"], found["b10"]["level"]) == ({"Level (V)": 1}, 0.95, 0.95)
    assert list(found["coefficients"]) == ["intercept", "Level (V)"]


@pytest.mark.parametrize("asked", [{"require": 100}, {"burn_in": 5}, {"burn_in_at": {"x": 1}}])
def test_an_option_that_lacks_its_partner_is_refused(asked):
    with pytest.raises(ll.InputError) as refusal:
        ll.fit(ll.LifeData.from_times([10, 20, 35])).summary(method="wald", **asked)
    assert refusal.value.code == "needs_option"
