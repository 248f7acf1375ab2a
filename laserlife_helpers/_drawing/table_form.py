"""A form on which to upload a table and point at what its columns mean."""

import os
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any

from .._models.checks import InputError, one_of
from .._models.degradation import DegradationData
from .._models.lifedata import LifeData
from .._models.notes import Choice, option
from .._output.spelling import quoted
from .._reading import read_degradation, read_life_data
from .._reading.asking import plus
from .._reading.cells import Column
from .._reading.names import WORDS
from .._reading.table import open_table
from .explorer.explorer import STATIC_VARIABLE, _has_widgets

_KINDS: dict[str, tuple[Any, str]] = {
    "lives": (read_life_data, "fit"),
    "readings": (read_degradation, "degradation"),
}
_ROWS_SHOWN, _COLUMNS_SHOWN = 5, 40
_NOT_LIVE = "Run this cell in JupyterLab, with ipywidgets 8, to upload a file and choose the roles."


class TableForm:
    """Upload a table, see it, choose each column's role, and answer the reader's questions.

    End a notebook cell with it. It also shows the line of Python and the command that read the
    file in the same way. Without ipywidgets 8, and on the book's site, it is a still table.

    Parameters
    ----------
    file : str or path, optional
        A file to begin with.
    kind : {"lives", "readings"}
        Whether the table holds life data or degradation data.

    Attributes
    ----------
    keywords : dict
        What has been chosen, as the keywords of :func:`read_life_data` or :func:`read_degradation`.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> form = ll.TableForm(ll.data_path("motorette.csv"))
    >>> form.data.failures, form.command
    (17, 'laserlife fit motorette.csv')
    """

    def __init__(self, file: str | os.PathLike[str] | None = None, kind: str = "lives") -> None:
        self._kind = one_of("kind", kind, _KINDS)
        self._box: Any = None
        self._name = Path(file or "").name
        self._file: Any = file
        self._read({})

    @property
    def data(self) -> LifeData | DegradationData:
        """The data as the form now reads them. Raises its question, if one is unanswered."""
        if isinstance(self._outcome, InputError):
            raise self._outcome
        return self._outcome

    @property
    def python(self) -> str:
        """The line of Python that repeats the reading, in the file's folder."""
        arguments = [repr(self._name), *(option(*pair) for pair in self.keywords.items())]
        return f"data = ll.{_KINDS[self._kind][0].__name__}({', '.join(arguments)})"

    @property
    def command(self) -> str:
        """The command that reads the file in the same way."""
        name = f"./{self._name}" if self._name.startswith("-") else self._name
        words = ["laserlife", _KINDS[self._kind][1], name, *Choice("", self.keywords).flags]
        return " ".join(map(quoted, words))

    def _read(self, keywords: dict[str, Any]) -> None:
        self.keywords, self._columns = keywords, list[Column]()
        self._outcome: LifeData | DegradationData | InputError = InputError("Upload a file.")
        if self._file is not None:
            try:
                self._outcome = _KINDS[self._kind][0](self._file, **keywords)
            except InputError as error:
                self._outcome = error
            with suppress(InputError):  # the outcome is then that very error
                table = open_table(self._file, keywords)
                self._columns = table.columns[:_COLUMNS_SHOWN]
        if self._box is not None:
            self._box.children = self._widgets()

    def _upload(self, change: Any) -> None:
        for file in change.new:
            self._name, self._file = file["name"], bytes(file["content"])
            self._read({})

    def _switch(self, change: Any) -> None:
        self._kind = change.new
        self._read({})

    def _declare(self, key: str, role: str) -> None:
        """Earlier answers may not hold for the new role, so they are asked again."""
        columns = self.keywords.get("columns", {}) | {key: role}
        kept: dict[str, Any] = {"columns": {key: role for key, role in columns.items() if role}}
        kept["sheet"] = self.keywords.get("sheet")
        self._read({keyword: value for keyword, value in kept.items() if value})

    def _widgets(self) -> list[Any]:
        import ipywidgets as widgets

        upload = widgets.FileUpload(description="Upload a table", layout={"width": "12em"})
        upload.observe(self._upload, names="value")
        kinds = {"failures and survivors": "lives", "readings of drift": "readings"}
        kind = widgets.Dropdown(description="It holds", options=kinds, value=self._kind)
        kind.observe(self._switch, names="value")
        again = widgets.Button(description="Start again")
        again.on_click(lambda _: self._read({}))
        table = widgets.HBox(list(map(self._column, self._columns)), layout={"overflow": "auto"})
        rows = [widgets.HBox([upload, kind, again], layout={"flex_flow": "row wrap"}), table]
        rows.append(widgets.HTML(self._result()))
        for choice in getattr(self._outcome, "choices", ()):
            button = widgets.Button(description="Choose", layout={"flex": "0 0 6em"})
            button.on_click(lambda _, x=choice.keywords: self._read(plus(self.keywords, x)))
            rows.append(widgets.HBox([button, widgets.HTML(escape(choice.meaning))]))
        return rows

    def _column(self, column: Column) -> Any:
        import ipywidgets as widgets

        declared = self.keywords.get("columns", {}).get(column.key, "")
        roles = dict.fromkeys([*(x for x in WORDS["roles"] if x != "at"), declared])
        options = [(f"by name: {column.role or '?'}", ""), *((x, x) for x in roles if x)]
        menu = widgets.Dropdown(options=options, value=declared, layout={"width": "11em"})
        menu.observe(lambda change: self._declare(column.key, change.new), names="value")
        cells = "<br>".join(escape(cell[:20]) or "&nbsp;" for cell in column.cells[:_ROWS_SHOWN])
        text = f'<div style="white-space: nowrap"><b>{escape(column.key)}</b><br>{cells}</div>'
        return widgets.VBox([menu, widgets.HTML(text)], layout={"flex": "none"})

    def _result(self) -> str:
        text = self._outcome.cause if isinstance(self._outcome, InputError) else repr(self)
        return f'<pre style="white-space: pre-wrap; line-height: 1.4">{escape(text)}</pre>'

    def __repr__(self) -> str:
        if isinstance(self._outcome, InputError):
            return str(self._outcome)
        return f"{self._outcome!r}\n\nTo repeat this:\n  {self.python}\n  {self.command}"

    def _still(self) -> str:
        head = "".join(f"<th>{escape(x.key)}<br><i>{x.role}</i></th>" for x in self._columns)
        rows = zip(*(column.cells[:_ROWS_SHOWN] for column in self._columns), strict=True)
        body = "".join(f"<tr><td>{'</td><td>'.join(map(escape, row))}</td></tr>" for row in rows)
        table = f'<table class="dataframe"><thead><tr>{head}</tr></thead>{body}</table>'
        return f"<p><i>{_NOT_LIVE}</i></p><div style='overflow: auto'>{table}</div>{self._result()}"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        still = {"text/html": self._still(), "text/plain": repr(self)}
        if os.environ.get(STATIC_VARIABLE) == "1" or not _has_widgets():
            return still
        import ipywidgets as widgets

        self._box = self._box or widgets.VBox(self._widgets()).add_class("ll-form")
        return {**self._box._repr_mimebundle_(), **still}
