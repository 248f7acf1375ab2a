"""The explorer, and the choice among its three forms: widgets, a web page and a picture."""

from __future__ import annotations

import itertools
import math
import os
import re
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from html import escape
from typing import Any

import numpy as np

from ..._models.checks import InputError
from ..style import RED
from . import still, web
from .controls import Choice, Panel, Slider
from .frame import Frame, Stage, frame_of, is_empty
from .parts import Part, Shape, inside

STATIC_VARIABLE = "LASERLIFE_STATIC"
_MOST_SETTINGS = 10_000
_INSTALL_HINT = "For live controls: pip install --upgrade ipywidgets, then restart Jupyter."


def _has_widgets() -> bool:
    try:
        from ipywidgets import TagsInput  # noqa: F401 (it is new in version 8, which we need)
    except ImportError:
        return False
    return True


class Explorer:
    """A figure that is redrawn as the reader moves its controls.

    End a notebook cell with it. It is live in JupyterLab, and a still picture without ipywidgets 8.
    Where the environment variable ``LASERLIFE_STATIC`` is ``1``, as it is while the book builds,
    or a panel has a ring to drag, every setting is computed at once and the result needs no Python
    to run.

    Parameters
    ----------
    function
        Takes one keyword argument for each control, and returns a list of parts (`Curve`, `Band`,
        `Bars`, `Mark`, `Contours`, `Rack`) and the key number as text. The same arguments must give
        the same result, so seed any simulation.
    controls
        A `Slider` or a `Choice` for each argument, by its name.
    panels
        One `Panel`, or a list of two.
    alt
        What the figure shows, for a reader who cannot see it.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> def wear_out(shape):
    ...     life, time_h = ll.Weibull(shape, 1000), range(0, 3001, 50)
    ...     curve = ll.Curve(time_h, life.reliability(time_h))
    ...     return [curve], f"B10 = {life.quantile(0.1):.0f} h"
    >>> ll.Explorer(
    ...     wear_out,
    ...     controls={"shape": ll.Slider("Shape", [0.5, 1, 2, 4], start=2)},
    ...     panels=ll.Panel("Time (h)", "Reliability", xlim=(0, 3000), ylim=(0, 1)),
    ...     alt="Reliability falls more abruptly as the shape grows.",
    ... )
    Explorer at Shape = 2
    B10 = 325 h
    """

    def __init__(
        self,
        function: Callable[..., tuple[Sequence[Part], str]],
        *,
        controls: Mapping[str, Slider | Choice],
        panels: Panel | Sequence[Panel],
        alt: str,
    ) -> None:
        panels = list(panels) if isinstance(panels, Sequence) else [panels]
        if len(panels) not in (1, 2) or not all(isinstance(p, Panel) for p in panels):
            raise InputError("panels must be one Panel or a list of two.")
        named = controls if isinstance(controls, Mapping) else {}
        if not named or not all(isinstance(c, Slider | Choice) for c in named.values()):
            raise InputError('controls must give a Slider or a Choice by name: {"shape": ...}.')
        self._function = function
        self._arguments, self._controls = list(controls), list(controls.values())
        self._start = [control._start for control in self._controls]
        self._stages = [Stage(panel) for panel in panels]
        self._page = partial(web.page, self._stages, alt=alt)
        self._drags = [self._drag(n, controls) for n, panel in enumerate(panels) if panel.drag]
        # Computed here, because IPython lets a cell succeed when the display of its result raises.
        self._opening = self._frame(self._start)
        in_advance = self._drags or os.environ.get(STATIC_VARIABLE) == "1"
        self._html = self.to_html() if in_advance else None

    def to_html(self) -> str:
        """Compute every setting, and return HTML that works with no Python and no network.

        Save it as a ``.html`` file, or paste it into a page. It warns if a setting leaves a panel
        empty.
        """
        data = web.data(self._controls, self._every_frame(), self._drags)
        return self._page(self._opening, controls=self._controls, data=data)

    def to_png(self) -> bytes:
        """Return a still picture of the opening setting, with its legend and its key number."""
        return self._still()

    def __repr__(self) -> str:
        return f"Explorer at {self._describe(self._start)}\n{self._opening.text}"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if self._html is not None:
            return {"text/html": self._html, "image/png": self._still()}
        if not _has_widgets():
            return {"image/png": self._still(_INSTALL_HINT)}
        live = self._widget()._repr_mimebundle_()
        return {**live, "image/png": self._still(), "text/plain": repr(self)}

    def _still(self, hint: str = "") -> bytes:
        setting = re.sub("(?<!;) ", "\xa0", self._describe(self._start))  # to break only at a ";"
        caption = f"{setting}\n{self._opening.text}\n{hint}"
        return still.png(self._stages, self._opening, caption)

    def _widget(self) -> Any:
        """Controls that call the function again at each change, above the HTML of its frame."""
        import ipywidgets as widgets

        inputs, rows = [], []
        for control in self._controls:
            kind = widgets.SelectionSlider if control._slides else widgets.Dropdown
            field = kind(description=control._label, options=control._names, index=control._start)
            field.style.description_width, field.layout.width = "45%", "98%"
            inputs.append(field)
            rows.append(widgets.HBox([field]))
            if control._play:
                play = widgets.Play(field.index, max=len(field.options) - 1, interval=250)
                play.show_repeat, play.layout.flex = False, "none"
                widgets.jslink((play, "value"), (field, "index"))
                rows[-1].children = [play, field]
        figure = widgets.HTML(self._page(self._opening))

        def redraw(_: Any) -> None:
            try:
                figure.value = self._page(self._frame([field.index for field in inputs]))
            except Exception as error:  # Jupyter would only log it, and leave the old curves up
                message = "".join(traceback.format_exception_only(error))
                figure.value = f"<pre>{escape(message)}</pre>"

        for field in inputs:
            field.observe(redraw, names="index")
        return widgets.VBox([*rows, figure], layout={"max_width": "54rem"}).add_class("ll-live")

    def _drag(self, panel: int, controls: Mapping[str, Slider | Choice]) -> tuple[Any, ...]:
        """A panel with a ring, the two controls that it sets, and the places of their stops."""
        stage, places = self._stages[panel], []
        names = list(stage.panel.drag or ())
        if not len({x for x in names if isinstance(controls.get(x), Slider)}) == len(names) == 2:
            raise InputError(f"drag must name two of the explorer's sliders; got {names}.")
        for column, name in enumerate(names):
            along = stage.place(controls[name]._values, controls[name]._values)[:, column]
            if not inside(along):
                raise InputError(f"The slider {name!r} runs off its panel. Widen the limits.")
            places.append(along.round(4).tolist())
        return panel, [self._arguments.index(name) for name in names], places

    def _every_frame(self) -> Iterator[Frame]:
        stops = [range(len(control._values)) for control in self._controls]
        if (count := math.prod(map(len, stops))) > _MOST_SETTINGS:
            raise InputError(
                f"The controls have {count} combinations, and a web page can hold "
                f"{_MOST_SETTINGS}. Give them fewer values."
            )
        empty = []
        for setting in itertools.product(*stops):
            yield (frame := self._frame(setting))
            if bare := [n for n, shapes in enumerate(frame.panels) if is_empty(shapes)]:
                empty.append(f"panel {bare[0]} at {self._describe(setting)}")
        if empty:  # Only a warning, on which the book's build stops and a reader's code does not.
            warnings.warn(
                f"The explorer leaves a panel empty at {len(empty)} of its {count} settings, "
                f"first {empty[0]}. Widen its limits, drop those settings, or say why with a Mark.",
                stacklevel=1,
            )

    def _describe(self, setting: Sequence[int]) -> str:
        pairs = zip(self._controls, setting, strict=True)
        return "; ".join(f"{control._label} = {control._names[stop]}" for control, stop in pairs)

    def _frame(self, setting: Sequence[int]) -> Frame:
        """Call the function, with each control at the stop of that index."""
        triples = zip(self._arguments, self._controls, setting, strict=True)
        try:
            result = self._function(**{name: x._values[stop] for name, x, stop in triples})
            frame = frame_of(result, self._stages)
        except Exception as error:
            error.add_note(f"The explorer was at {self._describe(setting)}.")
            raise
        for panel, (across, up), (x, y) in self._drags:
            ring = np.array([[x[setting[across]], y[setting[up]]]])
            frame.panels[panel].append(Shape(ring, "ring", RED))
        return frame
