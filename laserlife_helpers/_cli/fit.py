"""``laserlife fit``: a life distribution, with intervals, from a file."""

import argparse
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
    add("--mode-stress MODE=COLUMN:LAW...", "in place of --stress; or MODE=none", _mode_stress)
    add("--mode-assume MODE=COLUMN=VALUE...", "hold one mode's coefficient", _mode_assume)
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


def _mode_stress(text: str) -> tuple[str, list[tuple[str, str]]]:
    mode, law = text.split("=", 1)
    return mode.strip(), [] if law == "none" else [law_setting(law)]


def _mode_assume(text: str) -> tuple[str, tuple[str, float]]:
    mode, held = text.split("=", 1)
    return mode.strip(), setting(held)


def _analyse(args: argparse.Namespace) -> tuple[Summary, dict[str, str]]:
    if (args.mode_stress or args.mode_assume) and not args.mode_column:
        raise InputError("A mode's own stresses need --mode-column COLUMN.", code="needs_option")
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
    if args.mode_column:
        modes = dict(args.mode_stress + args.mode_assume)
        each = {mode: _of_mode(mode, args, stresses) for mode in modes}
        model |= _of_mode(None, args, stresses) | {"each": each}
        return fit_modes(data, args.mode_column, **model).summary(**asked), stresses.typed
    group = args.group_column
    fitted = compare_groups(data, group, **model) if group else fit(data, **model)
    return fitted.summary(**asked), stresses.typed


def _of_mode(mode: str | None, args: argparse.Namespace, stresses: Stresses) -> dict[str, Any]:
    """A mode's keywords for ``fit_modes``."""
    own = [laws for name, laws in args.mode_stress if name == mode] or [args.stress]
    stress = stresses.named("--mode-stress", [law for laws in own for law in laws])
    assume = {name: x for name, x in stresses.model["assume"].items() if name in stress}
    held = stresses.named("--mode-assume", [x for name, x in args.mode_assume if name == mode])
    return {"stress": stress, "assume": assume | held}
