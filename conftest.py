"""How the tests are run: pytest's extra options, and the sharing of the work between cores."""

import os

import pytest

# One thread for each worker and kernel. More would only fight over the same cores.
for variable in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{variable}_NUM_THREADS", "1")

# The tests' own small books must not take the address of the repository that is being tested.
os.environ.pop("GITHUB_REPOSITORY", None)

# Left out by --quick. Otherwise they run first, so that no worker ends with a long file.
SLOW = (
    "tests/test_installed.py",
    "tests/browser/",
    "tests/tools/",
    "book/",
    "tests/models/likelihood/test_bootstrap.py",
    "tests/models/drift/test_fits.py",
    "tests/reporting/",
    "tests/course/",
    "tests/cli/",
)


def pytest_addoption(parser):
    parser.addoption(
        "--require-browser",
        action="store_true",
        help="fail the browser tests, instead of skipping them, without a browser or a built site",
    )
    parser.addoption(
        "--firefox", action="store_true", help="run the browser tests in Firefox, not Chromium"
    )
    parser.addoption(
        "--quick",
        action="store_true",
        help="leave out the files listed as SLOW in conftest.py, and the tests marked slow",
    )


def pytest_ignore_collect(collection_path, config):
    if config.getoption("--quick") and collection_path.is_relative_to(config.rootpath):
        return collection_path.relative_to(config.rootpath).as_posix().startswith(SLOW) or None


def pytest_collectstart(collector):
    """nbval compares each output's plain text. A draggable explorer's HTML is not stored."""
    if collector.path.suffix == ".ipynb" and hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)


def _rank(name):
    return next((rank for rank, start in enumerate(SLOW) if name.startswith(start)), len(SLOW))


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    items.sort(key=lambda item: _rank(item.nodeid))  # stable, so cells stay in order
    if config.getoption("--firefox"):
        for item in items:
            if mark := item.get_closest_marker("chromium_only"):
                item.add_marker(pytest.mark.skip(f"Playwright cannot {mark.args[0]} in Firefox"))
    if config.getoption("--quick"):
        slow = {x for x in items if x.get_closest_marker("slow")}
        config.hook.pytest_deselected(items=list(slow))
        items[:] = [item for item in items if item not in slow]
