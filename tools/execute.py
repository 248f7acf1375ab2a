"""Run the notebooks for the site, several at a time, and give Sphinx the results.

Each result is kept as ``_build/executed/book/PART/NAME.ipynb``: the source's cells, with figures
as SVG and explorers as HTML that holds every setting. Beside it, ``NAME.json`` holds what each
explorer's function gives at four random settings, which the browser tests compare with the page.
"""

import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from sphinx.application import Sphinx
from sphinx.util import logging

# The first has explorers compute every setting. The others leave a core to each notebook.
ENVIRONMENT = {"LASERLIFE_STATIC": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
MOST_AT_ONCE = 4
COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
# It runs after the last cell, as a live slider does, and so sees any variable that was overwritten.
TRY_EXPLORERS = """
import json as _json, random as _random

def _try(explorer, chance):
    stops = [chance.randrange(len(control._values)) for control in explorer._controls]
    values = [control._values[stop] for control, stop in zip(explorer._controls, stops)]
    return stops, explorer._function(**dict(zip(explorer._arguments, values)))[1]

_shown = [result for result in Out.values() if type(result).__name__ == "Explorer"]
print(_json.dumps([[_try(x, _random.Random(seed)) for seed in (1, 2, 3, 4)] for x in _shown]))
"""


def execute(source: Path, target: Path) -> str | None:
    """Run ``source``, write it with its outputs to ``target``, and return its error, if any."""
    notebook, failure = nbformat.read(source, as_version=4), None
    notebook.metadata.pop("lecture", None)  # or Sphinx would read it as the page's front matter
    notebook.cells.append(nbformat.v4.new_code_cell(TRY_EXPLORERS))
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=300,
        record_timing=False,
        extra_arguments=["--InlineBackend.figure_formats=svg", "--log-level=ERROR"],
    )
    with TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        try:
            client.execute(
                cwd=source.parent, env=os.environ | ENVIRONMENT | {"IPYTHONDIR": profile}
            )
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            failure = COLOUR_CODE.sub("", str(error))
    target.parent.mkdir(parents=True, exist_ok=True)
    tried = [x.text for x in notebook.cells.pop().outputs if x.get("name") == "stdout"]
    target.with_suffix(".json").write_text("".join(tried), encoding="utf-8")
    nbformat.write(notebook, target)
    return failure


def executed_path(app: Sphinx, docname: str) -> Path:
    return Path(app.outdir).parent / "executed" / f"{docname}.ipynb"


def execute_all(app: Sphinx, env: Any, docnames: list[str]) -> None:
    sources = {name: Path(env.doc2path(name)) for name in docnames}
    names = [name for name, path in sources.items() if path.suffix == ".ipynb"]
    logger = logging.getLogger(__name__)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_AT_ONCE)) as pool:
        failures = pool.map(lambda name: execute(sources[name], executed_path(app, name)), names)
        for name, failure in zip(names, failures, strict=True):
            if failure:
                logger.warning("Executing notebook failed:\n%s", failure, location=name)
            else:
                logger.info("executed %s", name)


def read_executed(app: Sphinx, docname: str, source: list[str]) -> None:
    if Path(app.env.doc2path(docname)).suffix == ".ipynb":
        source[0] = executed_path(app, docname).read_text(encoding="utf-8")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-before-read-docs", execute_all)
    app.connect("source-read", read_executed, priority=100)
    return {"parallel_read_safe": True}
