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
from .._output.spelling import quoted, shown
from .options import above_zero, flags, pair

Analysis: TypeAlias = Callable[[argparse.Namespace], tuple[Summary, Mapping[str, str]]]
"""From the flags to a summary, and the name of each stress as it was typed."""


def add_output(parser: argparse.ArgumentParser, analysis: Analysis) -> None:
    add = flags(parser, "output")
    add("--json", "print JSON in place of text")
    add("--report FILE.html", "also write one self-contained page with plots")
    add("--about KEY=VALUE...", "a line of the report's title block", pair("=", str, first=True))
    add(
        "--require FIT",
        "pass if the upper bound on the rate, at --level, is within this",
        above_zero,
    )
    parser.set_defaults(run=partial(_run, analysis))


def _run(analysis: Analysis, args: argparse.Namespace) -> str:
    if args.report is not None:
        from .._reporting import report  # and with it Matplotlib

        report.check_name(args.report)
    elif args.about:
        raise InputError("--about needs a report: add --report FILE.html.", code="needs_option")
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # they are notes too
        summary, typed = analysis(args)
    text = summary.to_text(shown=shown)
    if args.report is not None:
        report.write_page(summary, args.report, _command_line(args), dict(args.about))
        text += f"\n\nWrote the report to {args.report}"
    return json.dumps(summary.to_dict(names=typed), indent=2) if args.json else text


def _command_line(args: argparse.Namespace) -> str:
    """The command as a report records it: without folders, which may name a user or a client."""
    short: dict[str, str] = {}
    for path in (args.file, args.report):
        name = os.path.basename(path)
        name = f"./{name}" if name.startswith("-") else name
        short |= {path: name, f"--report={path}": f"--report={name}"}
    return " ".join(quoted(short.get(word, word)) for word in ["laserlife", *args.words])
