"""A real browser on the built site. Every test also fails on a script error or a bad request."""

import pytest
from playwright.sync_api import Locator, expect

from tools.browser import NO_SITE, SITE, NoBrowserError, chromium, firefox, serve

expect.set_options(timeout=30_000)  # the default of 5 s is too short on a busy machine


@pytest.fixture(scope="session")
def missing(pytestconfig):
    return pytest.fail if pytestconfig.getoption("--require-browser") else pytest.skip


# Not for the session: Playwright runs an event loop, which must end before nbval starts its own.
@pytest.fixture(scope="module")
def browser(missing, pytestconfig):
    start = firefox if pytestconfig.getoption("--firefox") else chromium
    try:
        with start() as started:
            yield started
    except NoBrowserError as error:
        missing(str(error))


@pytest.fixture
def tap(browser):
    """Playwright has no touch for Firefox, where a click stands in."""
    return Locator.click if browser.browser_type.name == "firefox" else Locator.tap


@pytest.fixture(scope="module")
def site(missing):
    """The address of the site, served under a sub-path."""
    if not (SITE / "index.html").exists():
        missing(NO_SITE)
    with serve(SITE) as address:
        yield address


@pytest.fixture(params=["sub-path", "file"])
def either_site(request, site):
    return site if request.param == "sub-path" else SITE.as_uri()


@pytest.fixture
def page(browser):
    faults = []

    def keep_local(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    with browser.new_context(has_touch=True) as context:
        local = ("http://127.0.0.1:", "file:", "data:", "blob:")
        context.route(lambda url: not url.startswith(local), keep_local)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        # A 404, and a missing file under file://, are both reported on the console.
        page.on("console", lambda m: m.type == "error" and faults.append(f"{m.text} {m.location}"))
        yield page
    assert not faults
