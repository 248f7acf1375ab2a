"""A seeded class works each task rightly and wrongly, by SciPy, by hand or by the public API."""

import io
import re
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import laserlife_helpers as ll
from laserlife_helpers._course.assignments import make_assignment
from laserlife_helpers._course.judging import judge
from laserlife_helpers._course.tasks import questions

SEED = "plover anvil quince tundra"
SIZES = {"ovens": 12, "modes": 5, "rack": 8}
LAW, USE = {"temperature_c": "arrhenius"}, {"temperature_c": 40}
METHODS = "auto", "profile", "wald"


class Student:
    def __init__(self, task, number):
        made, more = make_assignment(f"s{number}", SEED, task)
        self.file = made["data"].encode()
        self.table = pd.read_csv(io.BytesIO(self.file), comment="#")
        self.given = {k: float(x) for k, x in re.findall(r"# Your (\w+): (.+)", made["data"])}
        self.answers = made["answers"]
        self.key = {name: answer.right[0] for name, answer in self.answers.items()} | more
        assert set(self.answers) == {x for question in questions(task) for x in question.parts}

    def accepted(self, figures=4, **values):
        """The parts that earn their mark, with each number typed to so many figures."""
        typed = {k: x if isinstance(x, str) else f"{x:.{figures}g}" for k, x in values.items()}
        return {name for name, fault in judge(typed, self.answers).items() if not fault}

    def is_right(self, **values):
        assert self.accepted(**values) == set(values), (values, self.key)

    def is_wrong(self, **values):
        assert not self.accepted(**values), (values, self.key)

    def knows_the_bound(self, name, estimate):
        allowed = [estimate(side="lower", method=method).lower for method in METHODS]
        for bound in allowed:
            self.is_right(**{name: bound})
            assert self.accepted(figures=3, **{name: bound})
        two_sided = [estimate(method=method) for method in METHODS]
        for wrong in float(two_sided[0]), two_sided[0].upper, *(x.lower for x in two_sided):
            # No marker could tell apart two methods that give the same four figures.
            if wrong is not None and not np.isclose(wrong, allowed, rtol=1e-3).any():
                self.is_wrong(**{name: wrong})


@cache
def class_of(task):
    return [Student(task, number) for number in range(SIZES[task])]


def factor(energy_ev, cool_c, hot_c, zero=273.15):
    return np.exp(energy_ev / 8.617333262e-5 * (1 / (cool_c + zero) - 1 / (hot_c + zero)))


def log_likelihood(table, energy_ev, shape, scale_h, zero=273.15):
    scale = scale_h / factor(energy_ev, 85, table.temperature_c, zero)
    density = stats.weibull_min.logpdf(table.time_h, shape, scale=scale)
    return np.where(table.status == "failed", density, -((table.time_h / scale) ** shape)).sum()


def oven_estimates(table, distribution="weibull"):
    model = ll.fit(ll.read_life_data(table), distribution, stress=LAW)
    life = model.life_distribution(USE)
    return {"b10_h": life.quantile(0.1), "percent_failed": 100 * (1 - life.reliability(17_520))}


def test_ovens_accepts_a_likelihood_written_and_maximised_with_scipy():
    for student in class_of("ovens")[:4]:
        table = student.table
        energy_ev, shape, scale = optimize.minimize(
            lambda x, table=table: -log_likelihood(table, x[0], x[1], 5000 * np.exp(x[2])),
            [0.7, 2, 0],
            bounds=[(0.1, 2), (0.5, 6), (-1, 1)],
        ).x
        life = stats.weibull_min(shape, scale=5000 * np.exp(scale) * factor(energy_ev, 40, 85))
        student.is_right(activation_energy_ev=energy_ev, shape=shape, b10_h=life.ppf(0.1))
        student.is_right(percent_failed=100 * life.cdf(17_520))


def test_ovens_refuses_the_usual_wrong_methods_even_where_reliability_is_over_99_per_cent():
    assert any(student.key["percent_failed"] < 1 for student in class_of("ovens"))
    for student in class_of("ovens"):
        table, trial = student.table, (0.7, 2, 5000)
        student.is_right(log_likelihood=log_likelihood(table, *trial), **oven_estimates(table))
        student.is_wrong(log_likelihood=log_likelihood(table, *trial, zero=0))
        student.is_wrong(percent_failed=100 - student.key["percent_failed"])
        student.is_wrong(percent_failed=oven_estimates(table, "lognormal")["percent_failed"])
        student.is_wrong(aic_lognormal=student.key["aic_lognormal"] - 2)  # a parameter short
        for mistaken in table[table.status == "failed"], table.assign(status="failed"):
            student.is_wrong(log_likelihood=log_likelihood(mistaken, *trial))
            student.is_wrong(**oven_estimates(mistaken))


def test_ovens_accepts_each_bound_allowed_and_the_verdict_that_follows_from_it():
    assert {student.key["demonstrated"] for student in class_of("ovens")} == {"yes", "no"}
    for student in class_of("ovens"):
        model = ll.fit(ll.read_life_data(student.file), "weibull", stress=LAW)
        student.knows_the_bound(
            "b10_h_lower", lambda model=model, **how: model.quantile(0.1, USE, **how)
        )
        assert all(note.fact in student.key["checks"] for note in model.warnings)
        passed = student.key["demonstrated"] == "yes"
        assert ("demonstrated" in student.accepted(b10_h_lower=1e8, demonstrated="Yes.")) is passed
        assert "demonstrated" not in student.accepted(b10_h_lower=17_500, demonstrated="yes")
        assert not student.accepted(demonstrated=student.key["demonstrated"])


def test_ovens_accepts_the_plan_found_by_searching_the_hours_with_rounded_estimates():
    hours = np.arange(100, 30_000)
    for student in class_of("ovens"):
        energy_ev, shape = (round(student.key[x], 3) for x in ("activation_energy_ev", "shape"))
        for confidence, expect in (0.95, student.is_right), (0.9, student.is_wrong):
            missions = hours * factor(energy_ev, 40, 70) / 17_520
            lasers = np.ceil(np.log(1 - confidence) / np.log(0.9) / missions**shape)
            cost = 250 * lasers + 2 * hours
            expect(plan_cost=cost.min())
            if confidence == 0.95:
                expect(plan_lasers=lasers[cost.argmin()])


def mode_estimates(table):
    found, lives = {}, {}
    for name in "facet", "wear":
        data = stats.CensoredData.right_censored(table.time_h, table["mode"] != name)
        shape, _, scale = stats.weibull_min.fit(data, 2, floc=0, scale=1e4)
        lives[name] = stats.weibull_min(shape, scale=scale)
        found |= {f"{name}_shape": shape, f"{name}_scale_h": scale}
    facet, wear = lives.values()
    b10_h = optimize.brentq(lambda t: facet.sf(t) * wear.sf(t) - 0.9, 1, 1e4)
    gains = {"gain_without_facet": wear.ppf(0.1), "gain_without_wear": facet.ppf(0.1)}
    return found | {"b10_h": b10_h} | {name: x / b10_h for name, x in gains.items()}


def test_modes_accepts_only_the_fit_that_censors_the_victims_of_the_surge():
    for student in class_of("modes"):
        table = student.table
        lost = table.time_h == table.time_h[table.status == "failed"].mode()[0]
        [supply] = table.supply[lost].unique()
        student.is_right(faulty_supply=f"supply {supply.lower()}", lasers_lost=lost.sum())
        student.is_wrong(faulty_supply="S1 S2 S3 S4 S5 S6 S7 S8 S9 S10", lasers_lost=lost.sum() + 1)
        mended = table.copy()
        mended.loc[lost, ["status", "mode"]] = "survived", "none"
        student.is_right(**mode_estimates(mended))
        for mistaken in table, table[~lost]:
            found = mode_estimates(mistaken)
            student.is_wrong(b10_h=found["b10_h"], facet_scale_h=found["facet_scale_h"])
        data = ll.read_life_data(mended, columns={"supply": "ignore"})
        student.is_wrong(b10_h=ll.fit(data, "weibull").life_distribution().quantile(0.1))
        both = ll.fit_modes(data, "mode")
        student.knows_the_bound("b10_h_lower", lambda both=both, **how: both.quantile(0.1, **how))


def test_rack_accepts_the_hand_calculation_and_refuses_its_usual_slips():
    assert {student.key["dead_lasers"] == "none" for student in class_of("rack")} == {True, False}
    for student in class_of("rack"):
        log, (energy_ev, goal, good) = student.table, student.given.values()
        last = log[log.current_ma > 0].groupby("unit").last()
        dead = last.index[last.time_h < 5000]
        [missed] = log.unit[(log.current_ma == 0) & ~log.unit.isin(dead)]
        student.is_right(dead_lasers=", ".join(dead[::-1]) or "None", logger_fault=missed)
        student.is_wrong(dead_lasers=" ".join([*dead, missed]))
        hours, freedom = factor(energy_ev, 40, last.temperature_c) @ last.time_h, 2 * len(dead) + 2
        right = 5e8 * stats.chi2.ppf(0.6, freedom)
        student.is_right(random_fit_upper=right / hours)
        slips = stats.chi2.ppf([0.6, 0.6, 0.8, 0.9], freedom + np.array([-2, 2, 0, 0]))
        for wrong in *(5e8 * np.nan_to_num(slips)), 1e9 * len(dead):
            student.is_wrong(random_fit_upper=wrong / hours)
        student.is_wrong(random_fit_upper=right / last.time_h.sum())
        each_h = 5000 * factor(energy_ev, 40, 90)
        lasers = next(n for n in range(5000) if right / (hours + n * each_h) <= goal)
        chance = 100 * stats.poisson.pmf(0, good * 1e-9 * lasers * each_h)
        student.is_right(plan_lasers=lasers, plan_percent_chance=chance)
        student.is_wrong(
            plan_lasers=np.ceil(right / goal / each_h), plan_percent_chance=chance / 100
        )


@pytest.mark.parametrize(("task", "marks"), [("ovens", 0.5), ("modes", 1), ("rack", 0.3)])
def test_a_classmates_numbers_earn_little(task, marks):
    earned = [
        len(student.accepted(**{x: other.key[x] for x in other.answers if x != "demonstrated"}))
        for student, other in permutations(class_of(task), 2)
    ]
    assert np.mean(earned) < marks


def test_rack_accepts_the_analysis_of_the_file_by_each_bound_allowed():
    for student in class_of("rack"):
        rises = ll.drift.change(ll.read_degradation(student.file), relative=True)
        result = ll.drift.qualify(
            rises, 0.2, stress=LAW, use=USE, years=20, random_energy_ev=student.given["death_ev"]
        )
        model, total = result.wear_out, result.at_end["total"]
        student.is_right(
            activation_energy_ev=float(model.parameter("temperature_c")),
            median_h=float(model.quantile(0.5, USE)),
            total_fit_upper=total.upper,
            demonstrated="yes" if total.upper <= 4000 else "no",
        )
        student.is_wrong(total_fit_upper=float(total))
        student.knows_the_bound(
            "median_h_lower", lambda model=model, **how: model.quantile(0.5, USE, **how)
        )


@pytest.mark.parametrize(
    ("task", "name"), [("ovens", "b10_h"), ("modes", "b10_h"), ("rack", "median_h")]
)
def test_the_truth_differs_and_lies_above_most_lower_bounds(task, name):
    key = pd.DataFrame(student.key for student in class_of(task))
    assert key[f"{name}_true"].is_unique
    # A correct 95 % bound falls short of this count once in a thousand classes.
    held = key[f"{name}_true"] > key[f"{name}_lower"]
    assert held.sum() >= stats.binom.ppf(0.001, len(key), 0.95)
