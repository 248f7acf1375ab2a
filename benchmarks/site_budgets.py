"""Measure the book's budgets: build time, chapter run times, page weights and slider delays.

Usage: python -m benchmarks.site_budgets [--no-build]

Prints two Markdown tables, and exits with 1 if a budget is missed. Run it on an idle machine.
"""

import argparse
import os
import platform
import statistics
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import Browser

from tools.browser import (
    NOTEBOOKS,
    PAGES,
    ROOT,
    chromium,
    count_explorers,
    run_in_jupyterlab,
    visit_and_weigh,
)

# Each control visits all its stops. The clock runs from the input event until the browser has
# painted the next frame, which is when a task queued from an animation frame runs.
SITE_DELAYS = """async () => {
    const painted = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    const delays = [];
    for (const control of document.querySelectorAll(".ll-explorer :is(input, select)")) {
        control.closest(".ll-explorer").scrollIntoView({block: "center", behavior: "instant"});
        await new Promise(done => setTimeout(done, 300));
        const opening = Number(control.value), stops = control.length ?? Number(control.max) + 1;
        for (let step = 1; step <= stops; step++) {
            const start = performance.now();
            control.value = (opening + step) % stops;
            control.dispatchEvent(new Event("input", {bubbles: true}));
            await painted();
            delays.push(performance.now() - start);
        }
    }
    return delays;
}"""
# From the key press until the picture that the kernel sent back is painted. Two
# neighbouring stops may have the same picture. Then none is sent, and the result is null.
LAB_DELAY = """async handle => {
    const figure = handle.closest(".ll-live").querySelector(".ll-panels").closest(".widget-html");
    const [now, last] = ["now", "max"].map(end => Number(handle.getAttribute(`aria-value${end}`)));
    const loaded = new Promise(done => {
        new MutationObserver(done).observe(figure, {childList: true, subtree: true});
        setTimeout(done, 10000);
    });
    const key = now < last ? "ArrowRight" : "ArrowLeft", start = performance.now();
    handle.dispatchEvent(new KeyboardEvent("keydown", {key}));
    if (!await loaded) return null;
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - start;
}"""


def build() -> float:
    """Return the seconds of a whole build."""
    command = [sysconfig.get_path("scripts") + "/jupyter-book", "build", ".", "--all", "-W", "-n"]
    start = time.perf_counter()
    subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def run_seconds(name: str) -> float:
    """Time a chapter as Jupyter runs it, with live explorers, from the start of its kernel."""
    notebook = nbformat.read(ROOT / f"{name}.ipynb", as_version=4)
    start = time.perf_counter()
    NotebookClient(notebook).execute(cwd=(ROOT / name).parent)
    return time.perf_counter() - start


def lab_delays_ms(browser: Browser, name: str) -> list[float]:
    if not (explorers := count_explorers(name)):
        return []
    delays: list[float] = []
    with browser.new_page(viewport={"width": 1200, "height": 900}) as page:
        page.set_default_timeout(300_000)
        with run_in_jupyterlab(page, ROOT / f"{name}.ipynb"):
            page.locator(".ll-live, .ll-explorer:not(.ll-live *)").nth(explorers - 1).wait_for(
                state="attached"
            )
            for handle in page.locator(".ll-live [role=slider]").all():
                handle.scroll_into_view_if_needed()
                page.wait_for_timeout(500)
                steps = [handle.evaluate(LAB_DELAY) for _ in range(3)]
                if not any(steps):
                    raise RuntimeError(f"Three steps of a slider in {name} changed no picture.")
                delays += filter(None, steps)
    return delays


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def spread(delays: list[float]) -> str:
    return f"{statistics.median(delays):.0f} / {max(delays):.0f}" if delays else ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--no-build", action="store_true", help="use the site as last built")
    build_s = None if parser.parse_args().no_build else build()
    run_s = {name: run_seconds(name) for name in NOTEBOOKS}
    weights_mb: list[float] = []
    site_ms: list[float] = []
    lab_ms: list[float] = []
    with chromium() as browser:
        print(
            f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
            f"Chromium {browser.version}. Slider delays are median / slowest.\n"
        )
        row("Page", "Run (s)", "Gzipped (MB)", "Site (ms)", "JupyterLab (ms)")
        row(*["---"] * 5)
        for name in PAGES:
            with browser.new_page(viewport={"width": 1200, "height": 900}) as page:
                weights_mb.append(visit_and_weigh(page, name) / 1e6)
                site = page.evaluate(SITE_DELAYS)
            if name in NOTEBOOKS:
                lab, stem = lab_delays_ms(browser, name), Path(name).name
                row(stem, f"{run_s[name]:.1f}", f"{weights_mb[-1]:.2f}", spread(site), spread(lab))
                site_ms, lab_ms = site_ms + site, lab_ms + lab

    budgets = [
        ("Slowest redraw on the site (ms)", max(site_ms), 50),
        ("Slowest redraw in JupyterLab (ms)", max(lab_ms), 250),
        ("Heaviest page, gzipped (MB)", max(weights_mb), 2),
        ("Slowest chapter (s)", max(run_s.values()), 30),
        *([("Whole build (s)", build_s, 420)] if build_s else []),
    ]
    print()
    row("Quantity", "Measured", "Budget", "Met")
    row(*["---"] * 4)
    for quantity, measured, budget in budgets:
        row(quantity, f"{measured:.3g}", budget, "yes" if measured < budget else "no")
    return int(any(measured >= budget for _, measured, budget in budgets))


if __name__ == "__main__":
    sys.exit(main())
