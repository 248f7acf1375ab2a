"""``laserlife fit``: a life distribution, with intervals, from a file."""

import argparse
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from .._models.checks import InputError
from .._models.life.fitting import fit
from .._models.life.groups import compare_groups
from .._models.life.modefit import fit_modes
from .._models.summaries.tree import Summary
from . import options, reading
from .options import flags, number, pair
from .output import add_output
from .stresses import Stresses, add_stress_options, law_setting, read_with_stresses, setting


def add_parsers(new_command: options.NewCommand) -> None:
    parser = new_command(
        "fit",
        help="fit a life distribution to a file of failures and survivors",
        usage="%(prog)s FILE [--stress COLUMN:LAW]... [--use COLUMN=VALUE]... [options]",
        description="Fit a life distribution by maximum likelihood and predict, with intervals.",
        epilog="Example: laserlife fit ovens.csv --stress temperature_c:arrhenius "
        "--use temperature_c=40 --time 10000",
    )
    add = add_stress_options(parser)
    add("--schedule COLUMN=TIME:VALUE,TIME:VALUE...", "a stress's value from each time on", _steps)
    add = flags(parser, "failure modes, with --mode-column")
    meaning = "in place of --{}; or MODE=none".format
    add("--mode-stress MODE=COLUMN:LAW...", meaning("stress"), _of_mode(law_setting))
    add("--mode-assume MODE=COLUMN=VALUE...", meaning("assume"), _of_mode(setting))
    add("--mode-shape MODE=VALUE...", "assume one mode's Weibull shape", setting)
    add("--mode-sigma MODE=VALUE...", "assume one mode's sigma", setting)
    add = flags(parser, "weak units")
    add("--weak", "only a fraction of the units can fail")
    add("--random", "and every unit also meets a constant failure rate")
    add("--burn-in TIME...", "say what a burn-in of this length removes and leaves", number)
    add("--burn-in-at COLUMN=VALUE...", "its condition, if not the tested one", setting)
    options.add_life_options(parser, "weibull, unless the data clearly reject it")
    add_output(parser, _analyse)
    reading.add_reading(parser, reading.LIFE_READING)


def _steps(text: str) -> tuple[str, dict[float, float]]:
    column, listed = text.rsplit("=", 1)
    steps = {number(time): value for time, value in map(pair(":", number), listed.split(","))}
    if len(steps) <= listed.count(","):
        raise InputError(f"{text!r} gives one time twice")
    return column, steps


def _of_mode(parse: Callable[[str], Any]) -> Callable[[str], tuple[str, list[Any]]]:
    return pair("=", lambda own: [] if own == "none" else [parse(own)], first=True)


def _analyse(args: argparse.Namespace) -> tuple[Summary, dict[str, str]]:
    if (args.mode_column and args.group_column) or (args.schedule and args.junction):
        raise InputError(
            "--mode-column does not combine with --group, nor --schedule with --junction. Fit each "
            "group from a file of its own, or give the schedule in junction temperatures.",
            code="conflicting_options",
        )
    asked, own = options.asked(args), [law for _, laws in args.mode_stress for law in laws]
    data, stresses = read_with_stresses(args, reading.read_life, own)
    burn_in_at = stresses.named("--burn-in-at", args.burn_in_at)
    asked |= {"at": stresses.use, "burn_in": args.burn_in, "burn_in_at": burn_in_at}
    model = stresses.model | options.given(args, ("distribution", "shape", "sigma"))
    schedule = stresses.named("--schedule", args.schedule)
    switched = {"weak": args.weak, "random": args.random, "schedule": schedule}
    model |= {name: value for name, value in switched.items() if value}
    if (each := _each(args, stresses)) and not args.mode_column:
        raise InputError("A mode's own settings need --mode-column COLUMN.", code="needs_option")
    if args.mode_column:
        model |= {"stress": stresses.named("--stress", args.stress), "each": each}
        return fit_modes(data, args.mode_column, **model).summary(**asked), stresses.typed
    group = args.group_column
    fitted = compare_groups(data, group, **model) if group else fit(data, **model)
    return fitted.summary(**asked), stresses.typed


def _each(args: argparse.Namespace, stresses: Stresses) -> dict[str, dict[str, Any]]:
    """The keywords of each mode that has its own."""
    each = defaultdict[str, dict[str, Any]](dict)
    for keyword, given in ("stress", args.mode_stress), ("assume", args.mode_assume):
        for mode in dict(given):
            own = [x for name, settings in given if name == mode for x in settings]
            each[mode][keyword] = stresses.named(f"--mode-{keyword}", own)
    for keyword, given in ("shape", args.mode_shape), ("sigma", args.mode_sigma):
        for mode, value in given:
            each[mode][keyword] = value
    return each
