"""``laserlife qualify``: from an ageing rack's log to the failure rate in service."""

import argparse

from .._models.checks import InputError
from .._models.summaries.tree import Summary
from . import options, reading, stresses
from .degradation import add_failure_options, drift_settings
from .output import add_output

_PASSED_ON = ("distribution", "sigma", "level", "random_energy_ev", "deaths")


def add_parsers(new_command: options.NewCommand) -> None:
    parser = new_command(
        "qualify",
        help="from an ageing rack's log to the failure rate in service, in FIT",
        usage="%(prog)s FILE --threshold VALUE --stress COLUMN:LAW... --use COLUMN=VALUE... "
        "--years YEARS --random-energy EV [options]",
        description="Fit the drift of all units in one likelihood for the wear-out rate, count the "
        "sudden deaths for the random rate, and add the two over the service life.",
        epilog="Example: laserlife qualify rack.csv --change percent --threshold 20 --stress "
        "temperature_c:arrhenius --use temperature_c=40 --years 20 --random-energy 0.35",
    )
    add, number = add_failure_options(parser, required=True), options.number
    names = "lognormal", "weibull", "loglogistic"
    add("--distribution NAME", "%(choices)s; default: allow for the first two", choices=names)
    add("--sigma VALUE", options.SIGMA_HELP, number)
    stresses.add_stress_options(parser)
    add = options.flags(parser, "service and random failures")
    add("--years YEARS", "the service life, running all the time", number, required=True)
    meaning = "the assumed activation energy of sudden deaths"
    add("--random-energy EV", meaning, number, dest="random_energy_ev")
    meaning = "another stress's coefficient for sudden deaths (default: 0)"
    add("--random-assume COLUMN=VALUE...", meaning, stresses.setting)
    meaning = "random or wear-out, by analysis of the dead units; default: their times decide"
    add("--deaths KIND", meaning, choices=("random", "wear-out"))
    meaning = "default: 0.6 for bounds on FIT and for --require, 0.95 for intervals of life"
    add("--level VALUE", meaning, number)
    add("--sensitivity", "change each assumption in turn")
    add_output(parser, _analyse)
    reading.add_reading(parser, reading.DEGRADATION_READING)


def _analyse(args: argparse.Namespace) -> tuple[Summary, dict[str, str]]:
    from .._models.drift.analysis import in_terms_of
    from .._models.drift.qualification import qualify

    if not (args.stress and args.use):
        raise InputError(
            "A rate in service needs a stress law and the use condition: add --stress "
            "COLUMN:arrhenius --use COLUMN=VALUE. If the log has no temperature, give the oven's "
            "with --junction CASE,RESISTANCE,POWER and use the column junction_c.",
            code="needs_option",
        )
    data, given = stresses.read_with_stresses(args, reading.read_drift)
    result = qualify(
        in_terms_of(args.change, data, args.since),
        args.threshold,
        use=given.use,
        years=args.years,
        random_assume=given.named("--random-assume", args.random_assume),
        **given.model,
        **drift_settings(args, data),
        **options.given(args, _PASSED_ON),
    )
    asked = options.given(args, ("level", "require"))
    sensitivity = args.sensitivity or args.report is not None
    return result.summary(sensitivity=sensitivity, **asked), given.typed
