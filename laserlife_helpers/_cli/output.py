"""The flags that say where a summary goes: to text or JSON, and to a report."""

import argparse
import json
import os
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeAlias

from .._models.checks import InputError
from .._models.summaries.tree import Summary
from .._output.spelling import quoted
from .console import shown
from .options import REPEATED, positive

Analysis: TypeAlias = Callable[[argparse.Namespace], tuple[Summary, Mapping[str, str]]]
"""From the flags to a summary, and the name of each stress as it was typed."""


def add_output(parser: argparse.ArgumentParser, analysis: Analysis) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of text")
    add("--report", metavar="FILE.html", help="also write one self-contained page with plots")
    add(
        "--about",
        type=_about,
        metavar="KEY=VALUE",
        help="a line of the report's title block; repeat for several",
        **REPEATED,
    )
    add("--require", type=positive, metavar="FIT", help="give a verdict on this failure rate")
    parser.set_defaults(run=partial(_run, analysis))


def _run(analysis: Analysis, args: argparse.Namespace) -> None:
    if args.report is not None:
        from .._reporting import report  # and with it Matplotlib

        report.check_name(args.report, [args.file])
    elif args.about:
        raise InputError(
            "--about fills a report's title block: add --report FILE.html.", code="needs_option"
        )
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # they are notes too
        summary, typed = analysis(args)
    if args.report is not None:
        report.write_page(summary, args.report, _command_line(args), dict(args.about))
    if args.json:
        print(json.dumps(summary.to_dict(names=typed), indent=2))
        return
    print(summary.to_text(shown=shown))
    if args.report is not None:
        print(f"\nWrote the report to {args.report}")


def _about(text: str) -> tuple[str, str]:
    key, sign, value = text.partition("=")
    if not (sign and key.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE")
    return key.strip(), value.strip()


def _command_line(args: argparse.Namespace) -> str:
    """The command as a report records it: without folders, which may name a user or a client."""
    short: dict[str, str] = {}
    for path in (args.file, args.report):
        name = os.path.basename(path)
        name = f"./{name}" if name.startswith("-") else name
        short |= {path: name, f"--report={path}": f"--report={name}"}
    return " ".join(quoted(short.get(word, word)) for word in ["laserlife", *args.words])
