"""Parse the arguments, run one subcommand, print what it returns, and set the exit code."""

import argparse
import json
import os
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import NoReturn

from .._models.checks import InputError
from .._models.notes import QUOTE
from .._models.progress import LISTENER
from .._models.summaries.tree import plain_data
from .._models.wording import version
from .._output.spelling import quoted, shown
from .._papers.scorecard import PAPERS, scorecard
from . import course, degradation, fit, qualify

QUIET_SECONDS = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.rstrip('.')}. See `{self.prog} --help`.", code="usage")


def build_parser() -> argparse.ArgumentParser:
    about = "Fit life data, and reproduce five laser-reliability papers."
    parser: argparse.ArgumentParser = _Parser("laserlife", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"laserlife {version()}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # An abbreviation that works today would break when a flag is added.
    new_command = partial(subparsers.add_parser, allow_abbrev=False)
    for module in (fit, degradation, qualify, course):
        module.add_parsers(new_command)
    reproduce = new_command("reproduce", help="recompute the five papers' numbers")
    reproduce.add_argument("paper", nargs="?", choices=PAPERS, help="default: all five")
    add = partial(reproduce.add_mutually_exclusive_group().add_argument, action="store_true")
    add("--brief", help="print the findings and conclusions without the rows")
    add("--json", help="print JSON in place of text")
    reproduce.set_defaults(run=_reproduce)
    return parser


def _reproduce(args: argparse.Namespace) -> str:
    card = scorecard(args.paper)
    if args.json:
        return json.dumps(plain_data(list(card), {}), indent=2)
    return str(card.summary() if args.brief else card)


def run(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 on success and 2 for input that has no answer."""
    words = list(sys.argv[1:] if argv is None else argv)
    QUOTE.set(quoted)
    LISTENER.set(_progress())
    try:
        args = build_parser().parse_args(words, argparse.Namespace(words=words))
        print(shown(args.run(args)), flush=True)
    except SystemExit:  # --help or --version
        pass
    except InputError as error:
        if "--json" in words:
            choices = [{"meaning": x.meaning, "flags": x.flags} for x in error.choices]
            refusal = {"code": error.code, "message": error.cause, "choices": choices}
            print(json.dumps({"error": refusal}, indent=2))
        return _refuse(str(error))
    except MemoryError:
        return _refuse("Out of memory. Merge equal rows and give their counts.")
    except OSError as error:
        # Python flushes again as it exits, which would raise this once more.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` has all it wants
            return _refuse(f"Input or output failed: {error.strerror}.")
    return 0


def _progress() -> Callable[[str], None]:
    """Prints steps on standard error, spaced in time, so that a quick run shows none."""
    last = time.monotonic()

    def say(step: str) -> None:
        nonlocal last
        if time.monotonic() - last >= QUIET_SECONDS:
            print(shown(f"Working: {step}", sys.stderr), file=sys.stderr)
            last = time.monotonic()

    return say


def _refuse(message: str) -> int:
    print(shown(f"laserlife: {message}", sys.stderr), file=sys.stderr)
    return 2
