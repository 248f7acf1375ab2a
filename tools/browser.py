"""Open the built site and JupyterLab in a real browser: for the tests, the PDF and the timings."""

import functools
import gzip
import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import yaml
from playwright.sync_api import Browser, Error, Page, sync_playwright

ROOT = Path(__file__).parents[1]
SITE = ROOT / "_build" / "html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PAGES: list[str] = [TOC["root"]] + [c["file"] for part in TOC["parts"] for c in part["chapters"]]
NOTEBOOKS = [page for page in PAGES if (ROOT / f"{page}.ipynb").exists()]
NO_SITE = "The site is not built: run `make book` first."


class NoBrowserError(RuntimeError):
    pass


def count_explorers(name: str) -> int:
    cells = json.loads((ROOT / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    return sum(
        "".join(c["source"]).count("ll.Explorer(") for c in cells if c["cell_type"] == "code"
    )


@contextmanager
def chromium() -> Iterator[Browser]:
    """Start the browser named by ``LASERLIFE_BROWSER``, or else Chromium, Chrome or Edge."""
    chosen = os.environ.get("LASERLIFE_BROWSER")
    paths = map(shutil.which, [chosen] if chosen else ["chromium", "chromium-browser"])
    candidates: list[dict[str, Any]] = [{"executable_path": path} for path in paths if path]
    candidates += [] if chosen else [{"channel": "chrome"}, {"channel": "msedge"}]
    with sync_playwright() as playwright:
        for options in candidates:
            try:
                browser = playwright.chromium.launch(**options)
            except Error:
                continue
            with browser:
                yield browser
            return
    raise NoBrowserError(
        "No browser would start: install Chromium, Chrome or Edge, or set LASERLIFE_BROWSER to "
        "the path of one."
    )


@contextmanager
def firefox() -> Iterator[Browser]:
    """Start the ``firefox`` on the PATH. An ordinary one will do, through WebDriver BiDi."""
    if not (path := shutil.which("firefox")):
        raise NoBrowserError("There is no firefox on the PATH.")
    settings: Any = {
        "network.dns.disabled": True,  # or it would look for its maker's servers
        "ui.useOverlayScrollbars": 1,  # as on a phone, a scrollbar takes none of the page's width
    }
    with sync_playwright() as playwright:
        browser = playwright.firefox.launch(
            channel="moz-firefox", executable_path=path, firefox_user_prefs=settings
        )
        with browser:
            yield browser


def visit(page: Page, url: str) -> None:
    """Load a page, open its solutions and answers, and wait until its maths is typeset."""
    page.goto(url)
    page.evaluate("""async () => {
        for (const block of document.querySelectorAll("details.solution, .poll details"))
            block.open = true;
        await window.MathJax?.startup?.promise;
        await document.fonts.ready;
    }""")


def visit_and_weigh(page: Page, name: str) -> int:
    """Visit a page of the site as a file, and return the gzipped bytes of all that it loads."""
    urls: set[str] = set()
    page.on("request", lambda request: urls.add(request.url))
    visit(page, (SITE / f"{name}.html").as_uri())
    files = {Path(url2pathname(urlsplit(url).path)) for url in urls if url.startswith("file:")}
    return sum(map(gzipped_bytes, files))


@functools.cache
def gzipped_bytes(file: Path) -> int:
    return len(gzip.compress(file.read_bytes(), 6))


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


@contextmanager
def serve(site: Path) -> Iterator[str]:
    """Serve the site on this computer alone, under a sub-path as GitHub Pages does."""
    handler = functools.partial(_QuietHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{site.name}"
        finally:
            server.shutdown()


@contextmanager
def run_in_jupyterlab(page: Page, notebook: Path) -> Iterator[None]:
    """Open a copy of the notebook in a JupyterLab of its own, and run every cell."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        shutil.copy(notebook, folder)
        for drawings in (notebook.parent / "drawings", notebook.parent.parent / "drawings"):
            if drawings.is_dir():
                shutil.copytree(drawings, Path(folder, "drawings"), dirs_exist_ok=True)
        token = secrets.token_hex()
        private = ["JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"]
        command = [
            *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
            *("--ip=127.0.0.1", "--port=0", "--expose-app-in-browser", "--log-level=ERROR"),
            f"--LabApp.app_settings_dir={ROOT / 'tools' / 'lab'}",
            *("--LabApp.extension_manager=readonly", "--LabApp.log_level=ERROR"),
        ]
        environment = os.environ | dict.fromkeys(private, folder) | {"JUPYTER_TOKEN": token}
        with subprocess.Popen(command, cwd=folder, env=environment) as server:
            try:
                page.goto(f"{_address(server, folder)}lab/tree/{notebook.name}?token={token}")
                page.wait_for_function("""window.jupyterapp?.shell.currentWidget?.sessionContext
                    ?.session?.kernel?.status === "idle" """)
                page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
                yield
            finally:
                page.goto("about:blank")
                server.terminate()


def _address(server: subprocess.Popen[bytes], folder: str) -> str:
    deadline = time.monotonic() + 120
    while server.poll() is None and time.monotonic() < deadline:
        time.sleep(0.2)
        for path in Path(folder).glob("jpserver-*.json"):
            with suppress(ValueError):  # half written
                return json.loads(path.read_text())["url"]
    raise RuntimeError("JupyterLab did not start.")
