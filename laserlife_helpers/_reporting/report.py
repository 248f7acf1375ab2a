"""A summary as one self-contained page to sign."""

from __future__ import annotations

import base64
import io
import os
import warnings
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure as Canvas

from .. import plots
from .._drawing.plots._parts import move_legend_below
from .._drawing.style import STYLE
from .._models.checks import InputError
from .._models.drift.qualification import Qualification
from .._models.lifedata import LifeData
from .._models.notes import option
from .._models.progress import steps
from .._models.summaries.request import Summarised
from .._models.summaries.tree import Figure, Section, Summary, html
from .._models.wording import counted, exact_text, version, with_unit
from .._output.safe_files import write_text

_OPENING = b'<!doctype html><html lang="en"><head><meta charset="utf-8">'
_CLOSING = b"</main><footer><p>Made by Laserlife "
"""Every release has opened and closed its reports so, and knows them by it."""
_MOST_ROWS = 500
_MARGINS = {"left": 0.16, "right": 0.96, "bottom": 0.28, "top": 0.94}
_FOR_A_PAGE: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "laserlife"}
_FOR_A_PAGE |= {"text.usetex": False, "axes.formatter.use_mathtext": False}  # both are slow


def write_report(
    fit: Summarised | Qualification | Summary,
    path: str | os.PathLike[str],
    *,
    about: Mapping[str, object] | None = None,
    **asked: Any,
) -> None:
    """Write one self-contained HTML page to sign: the answer, and all that it rests on.

    The page is written whole or not at all. It replaces an earlier report, but no other file.

    Parameters
    ----------
    fit : LifeFit, ModesFit, GroupComparison, Qualification or Summary
    path : str or Path
        Must end in ``.html``.
    about : dict, optional
        Lines for the title block, such as ``{"Part": "LD-980", "Prepared by": "Reliability"}``.
    **asked
        Those of the fit's :meth:`~LifeFit.summary`: ``at``, ``time``, ``level`` and the rest. A
        qualification uses only ``level`` and ``require``. A summary has had them all already.

    Examples
    --------
    >>> import tempfile
    >>> import laserlife_helpers as ll
    >>> fit = ll.fit(ll.paper_data("hene"), stress={"current_ma": "power"})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ll.write_report(fit, f"{folder}/tubes.html", at={"current_ma": 5}, time=2000)
    """
    if not isinstance(fit, Summarised | Qualification | Summary):
        raise InputError(f"write_report takes a fit, then a path; got a {type(fit).__name__}.")
    if not isinstance(about, Mapping | None):
        raise InputError('about must give values by name, as in {"Part": "LD-980"}.')
    check_name(path)
    asked = {name: x for name, x in asked.items() if x is not None and np.size(x)}
    if isinstance(fit, Summarised):
        fit = fit.summary(**asked)
    elif isinstance(fit, Qualification) and not asked.keys() & {"at", "time"}:
        asked = {name: asked[name] for name in ("level", "require") if name in asked}
        fit = fit.summary(sensitivity=True, **asked)
    elif asked or isinstance(fit, Qualification):
        message = f"A {type(fit).__name__} has its own settings: leave out {', '.join(asked)}."
        raise InputError(message, code="conflicting_options")
    arguments = "".join(f", {option(name, np.asarray(x).tolist())}" for name, x in asked.items())
    write_page(fit, path, f"ll.write_report(fit, {Path(path).name!r}{arguments})", about or {})


def write_page(
    summary: Summary, path: str | os.PathLike[str], command: str, about: Mapping[str, object]
) -> None:
    """Write to a checked ``path``. ``about`` holds the user's lines of the title block."""
    ours = {"Data": summary.source.partition("\n")[0]} if summary.source else {}
    ours |= {"Date": date.today().isoformat(), "Prepared by": "", "Approved by": ""}
    taken = {str(key).casefold() for key in about}
    page = html(
        "_reporting/report.html",
        summary=summary,
        title_block={**about, **{key: x for key, x in ours.items() if key.casefold() not in taken}},
        sections=steps("report section", summary.sections),
        picture=picture,
        listing=_listing,
        version=version(),
        command=command,
    )
    write_text(path, page)


def check_name(path: str | os.PathLike[str]) -> None:
    """Refuse any file that is not an earlier report, and a name that a data file could have."""
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not _is_report(target):
        message = f"{path} exists and is not a Laserlife report. Use another name, or remove it."
        raise InputError(message, code="file_exists")
    if target.suffix.lower() not in (".html", ".htm") or not os.path.isdir(target.parent):
        message = f"Cannot write {path}. Give a name that ends in .html, in a folder that exists."
        raise InputError(message, code="cannot_write")


def _is_report(target: Path) -> bool:
    if not (target.is_file() and os.access(target, os.R_OK)):
        return False
    with target.open("rb") as file:
        opening = file.read(len(_OPENING))
        return not opening or (opening == _OPENING and _CLOSING in file.read())


def picture(figure: Figure, *, quick: bool = False) -> str:
    """The plot as an SVG for an image tag, where it runs nothing and needs no fonts.

    Fitting the margins to the labels doubles the time. A ``quick`` one has fixed ones.
    """
    svg = io.BytesIO()
    with mpl.rc_context(STYLE | _FOR_A_PAGE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas = Canvas((5, 4.4), constrained_layout=not quick)
        ax = canvas.subplots(gridspec_kw=_MARGINS if quick else None)
        getattr(plots, figure.plot)(figure.subject, **figure.options, ax=ax)
        for ax in canvas.axes:
            move_legend_below(ax)
        canvas.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"


def _listing(data: LifeData) -> Section:
    """The rows in order of condition and time, with equal ones counted together."""
    entry = {} if data.entry is None else {"entered at": data.entry}
    named = {**data.labels, **data.stresses, **entry}
    keys = np.rec.fromarrays([*named.values(), data.time_lower, data.time_upper])
    rows, places = np.unique(keys, return_inverse=True)
    table = [[with_unit("outcome", data.time_unit), "units", *named]]
    for row, units in zip(rows[:_MOST_ROWS], np.bincount(places, data.count), strict=False):
        *rest, lower, upper = (x if isinstance(x, str) else exact_text(x) for x in row.tolist())
        failed = f"failed at {upper}" if lower == upper else f"failed from {lower} to {upper}"
        table.append(
            [f"running at {lower}" if upper == "inf" else failed, exact_text(units), *rest]
        )
    which = f"The first {_MOST_ROWS} of" if rows.size > _MOST_ROWS else "All"
    return Section(f"{which} {counted(rows.size, 'row')}, with equal ones merged:", table=table)
