"""Parse the arguments, run one subcommand, and set the exit code."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, NoReturn

from .._models.checks import InputError
from .._models.notes import spelling_flags
from .._models.progress import listening
from .._models.wording import version
from .._output.spelling import quoted
from . import course, degradation, fit, qualify, reproduce
from .console import Progress, SafeStream


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break a script when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.", code="usage")


def build_parser() -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = _Parser(
        prog="laserlife", description="Fit life data, and reproduce five laser-reliability papers."
    )
    parser.add_argument("--version", action="version", version=f"laserlife {version()}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (reproduce, fit, degradation, qualify, course):
        module.add_parsers(subparsers)
    return parser


def run(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 on success and 2 for input that has no answer."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        with (
            redirect_stdout(SafeStream(sys.stdout)),
            redirect_stderr(SafeStream(sys.stderr)),
            spelling_flags(quoted),
            listening(Progress().say),
        ):
            code = _run(words)
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        # Python flushes again as it exits, which would raise this once more.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 0  # the reader, such as `head`, has all it wants
        print(f"laserlife: Input or output failed: {error.strerror}.", file=sys.stderr)
        return 2
    return code


def _run(words: list[str]) -> int:
    try:
        args = build_parser().parse_args(words, argparse.Namespace(words=words))
        args.run(args)
    except SystemExit:  # --help or --version
        return 0
    except InputError as error:
        print(f"laserlife: {error}", file=sys.stderr)
        if "--json" in words:
            choices = [{"meaning": x.meaning, "flags": x.flags} for x in error.choices]
            refusal = {"code": error.code, "message": error.cause, "choices": choices}
            print(json.dumps({"error": refusal}, indent=2))
        return 2
    except MemoryError:
        print("laserlife: Out of memory. Merge equal rows and give their counts.", file=sys.stderr)
        return 2
    return 0
