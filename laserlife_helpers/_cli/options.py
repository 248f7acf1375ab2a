"""How a flag is declared, and the flags of the life distribution and its intervals."""

import argparse
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from .._models.checks import InputError, confidence_level, positive, single
from .._models.distributions import FAMILIES
from .._models.likelihood.bootstrap import Bootstrap
from .._models.likelihood.calibration import Auto
from .._models.likelihood.exact import Exact
from .._models.likelihood.predictor import METHODS, Method
from .._models.likelihood.repeating import STOPS
from .._models.progress import tell

NewCommand: TypeAlias = Callable[..., argparse.ArgumentParser]
SIGMA_HELP = "assume this sigma: for a lognormal the s.d. of ln(life), for a Weibull 1/shape"


def flags(parser: argparse.ArgumentParser, title: str) -> Callable[..., None]:
    """A function that adds a flag under ``title``, given its usage, its help and its parser.

    The usage ``--weak`` is a switch, ``--shape VALUE`` takes a value, and ``--time TIME...`` may be
    repeated. A parser refuses its text by raising ``ValueError``.
    """
    group = parser.add_argument_group(title)

    def add(usage: str, meaning: str, parse: Callable[[str], object] = str, **more: Any) -> None:
        flag, _, form = usage.removesuffix("...").partition(" ")

        def value(text: str) -> object:
            try:
                return parse(text)
            except ValueError as error:
                cause = error if isinstance(error, InputError) else f"give {form}; got {text!r}"
                raise argparse.ArgumentTypeError(cause) from None

        more |= {"type": value, "metavar": form} if form else {"action": "store_true"}
        if usage.endswith("..."):
            more |= {"action": "append", "default": []}
            meaning += "; repeat for several"
        group.add_argument(flag, help=meaning, **more)

    return add


def number(text: str) -> float:
    return single("it", float(text))


def above_zero(text: str) -> float:
    return positive("it", float(text)).item()


def pair(sign: str, parse: Callable[[str], Any], *, first: bool = False) -> Callable[[str], Any]:
    """A parser of a name and a value, with ``sign`` between them: the last one, or the first."""

    def split(text: str) -> tuple[str, Any]:
        name, value = text.split(sign, 1) if first else text.rsplit(sign, 1)
        return name.strip(), parse(value.strip())

    return split


def add_life_options(parser: argparse.ArgumentParser, default: str) -> None:
    """``default`` says in words which distribution the command fits unless it is told."""
    add = flags(parser, "the life distribution and its intervals")
    add("--distribution NAME", f"%(choices)s; default: {default}", choices=FAMILIES)
    add("--shape VALUE", "assume this Weibull shape", number)
    add("--sigma VALUE", SIGMA_HELP, number)
    add("--time TIME...", "predict at this time", above_zero)
    add("--level VALUE", "default: 0.95", lambda text: confidence_level(float(text)), default=0.95)
    add("--one-sided", "give the cautious bound alone: lower on life, upper on a failure rate")
    add("--method NAME", "%(choices)s; default: auto", choices=METHODS, default="auto")
    add("--stopped RULE", "the test ended at a set time, or number of failures", choices=STOPS)
    add("--repeats N", "of the bootstrap; default: 1999", int)
    add("--seed N", "of the bootstrap; default: 0", int)


def given(args: argparse.Namespace, keywords: Iterable[str]) -> dict[str, Any]:
    """The values of those ``keywords`` whose flags were typed."""
    return {name: getattr(args, name) for name in keywords if getattr(args, name) is not None}


def asked(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of a fit's ``summary`` that those flags give."""
    method: Method = args.method
    settings = given(args, ("repeats", "seed", "stopped"))
    if method in ("auto", "bootstrap"):
        kind = Auto if method == "auto" else Bootstrap
        method = kind(**settings, progress=lambda done, total: tell(f"repeat {done} of {total}"))
    elif unused := [x for x in settings if (x, method) != ("stopped", "exact")]:
        raise InputError(f"--method {method} does not use --{unused[0]}: drop one.", code="usage")
    elif args.stopped == "failures":
        method = Exact(stopped="failures")
    return given(args, ("time", "level", "one_sided", "require")) | {"method": method}
