"""``laserlife degradation``: drift, spread and life from repeated readings."""

import argparse
from collections.abc import Callable
from typing import Any

from .._models.degradation import DegradationData
from .._models.notes import flag_of
from .._models.summaries.tree import Summary
from . import options, reading
from .output import add_output
from .stresses import add_stress_options, data_name, read_with_stresses, setting

_LAWS = "linear power log settling log-annealing levelling exponential curved"
_SWITCHES = {
    "joint": "fit life to all readings in one likelihood",
    "extrapolate": "take lives from each unit's path",
    "drift_only": "leave out sudden deaths, however many",
    "despite_noise": "extrapolate even paths that are mostly noise",
    "through_origin": "make extrapolated paths start at 0",
    "textbook": "extrapolate as textbooks do: fit the reading at 0 too, and believe the path",
}


def add_parsers(new_command: options.NewCommand) -> None:
    parser = new_command(
        "degradation",
        help="fit drift, spread and life to repeated readings of the same units",
        usage="%(prog)s FILE [--threshold VALUE [--extrapolate | --joint]] [options]",
        description="Compare the laws of drift and fit the drift and the growth of spread. With a "
        "threshold, turn the readings into lives and fit those.",
        epilog="Example: laserlife degradation currents.csv --change percent --threshold 10",
    )
    add = add_failure_options(parser, required=False)
    for keyword, meaning in _SWITCHES.items():
        add(flag_of(keyword), meaning)
    add_stress_options(parser)
    options.add_life_options(
        parser, "weibull; with --joint, allow for the lognormal and the Weibull"
    )
    add_output(parser, _analyse)
    reading.add_reading(parser, reading.DEGRADATION_READING)


def add_failure_options(parser: argparse.ArgumentParser, *, required: bool) -> Callable[..., None]:
    """Add the flags that define drift and failure, and return the function that adds to them."""
    add, number = options.flags(parser, "drift and failure"), options.number
    add(
        "--law NAME",
        "%(choices)s; default: all that the readings leave standing",
        choices=_LAWS.split(),
    )
    add("--threshold VALUE", "a unit has failed at this value", number, required=required)
    meaning = "the threshold is an absolute or a percent change from each unit's first reading"
    add("--change KIND", f"{meaning} (a fall is negative)", choices=("absolute", "percent"))
    add("--direction WAY", "rising or falling to failure", choices=("rising", "falling"))
    meaning = "judge the drift, and measure any change, from this time on"
    add("--from TIME", meaning, number, dest="since", default=0.0)
    meaning = "the readings' rise for each degree of a logged temperature, in the threshold's unit"
    add("--compensate COLUMN=SLOPE...", f"correct for {meaning}", setting)
    meaning = "a lasting jump is an offset of the meter, or the unit's own drift"
    add("--jumps KIND", meaning, choices=("offset", "drift"))
    return add


def drift_settings(args: argparse.Namespace, data: DegradationData) -> dict[str, Any]:
    """The keywords that every way from readings to life takes."""
    compensate = {data_name(column, data.stresses): slope for column, slope in args.compensate}
    return options.given(args, ("law", "direction", "since", "jumps")) | {"compensate": compensate}


def _analyse(args: argparse.Namespace) -> tuple[Summary, dict[str, str]]:
    from .._models.drift.analysis import analyse

    asked = options.asked(args)
    data, stresses = read_with_stresses(args, reading.read_drift)
    asked |= options.given(args, (*_SWITCHES, "change", "distribution", "shape", "sigma"))
    asked |= stresses.model | drift_settings(args, data)
    return analyse(data, args.threshold, at=stresses.use, **asked), stresses.typed
