"""``laserlife reproduce``: the scorecard."""

import argparse
import json

from .._models.summaries.tree import plain_data
from .._papers.reproduce import PAPERS, scorecard
from .options import Subparsers


def add_parsers(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "reproduce",
        help="recompute every number that the five papers print",
        description="Recompute every number and checkable claim that the papers print.",
    )
    parser.add_argument(
        "paper", nargs="?", choices=PAPERS, metavar="PAPER", help=f"one of {', '.join(PAPERS)}"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument(
        "--brief", action="store_true", help="print the findings and conclusions without the rows"
    )
    form.add_argument("--json", action="store_true", help="print JSON in place of text")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    card = scorecard(args.paper)
    if args.json:
        print(json.dumps(plain_data(list(card), {}), indent=2))
    else:
        print(card.summary() if args.brief else card)
