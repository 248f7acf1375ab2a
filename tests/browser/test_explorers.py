"""The explorers in a real browser, compared with their Python functions."""

import io
import json

import nbformat
import pytest
from matplotlib.image import imread
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

from tools.browser import NOTEBOOKS, ROOT, count_explorers, run_in_jupyterlab

# At shape 1 the Weibull B10 is -ln(0.9) = 0.10536 scales; at shape 2, its square root, 0.32459.
EXAMPLE = """
import laserlife_helpers as ll

def wear_out(shape, note):
    life, time_h = ll.Weibull(shape, 1000), range(0, 3001, 100)
    curve = ll.Curve(time_h, life.reliability(time_h), f"{note} {shape}")
    return [curve], f"B10 = {life.quantile(0.1):.0f} h {note}"

explorer = ll.Explorer(
    wear_out,
    controls={
        "shape": ll.Slider("Shape", [-1, 1, 2][FIRST:], start=2),
        "note": ll.Choice("Note <i>", ["β", "</script><i>$x$"]),
    },
    panels=ll.Panel("Time <i>", "Reliability", xlim=(0, 3000), ylim=(0, 1)),
    alt='A "falling" curve.',
)
explorer
"""

# The ring's stops are decades on a log axis, so they lie at 0, 1/2 and 1 of the way across.
MOVING = """
import laserlife_helpers as ll

axes = {"xlim": (1, 100), "ylim": (0, 10), "xscale": "log"}
explorer = ll.Explorer(
    lambda y, x: ([ll.Mark(10, 5, "<i>mark")], f"at {x}, {y}"),
    controls={
        "y": ll.Slider("y", range(11), start=4, play=True),
        "x": ll.Slider("x", [1, 10, 100]),
    },
    panels=ll.Panel("x", "y", drag=("x", "y"), **axes),
    alt="A ring.",
)
explorer
"""
PLAYING = """
ll.Explorer(
    lambda now: ([ll.Rack([now >= 1, now >= 2])], f"hour {now}"),
    controls={"now": ll.Slider("Time", range(3), play=True)},
    panels=ll.Panel.blank(),
    alt="Two lasers fail.",
)
"""

CROWDED = """
import laserlife_helpers as ll

explorer = ll.Explorer(
    lambda n: ([ll.Mark(0.5, 0.5, "long words " * n)] * n, f"{-0.001 * n:.2f}"),
    controls={"n": ll.Slider("n", [1, 20])},
    panels=ll.Panel.blank(),
    alt="More words than there is room for.",
)
"""
# Every option of each list is tried, with each slider at both ends and where it opens.
FAULTS = r"""explorer => {
    const all = selector => [...explorer.querySelectorAll(selector)];
    const controls = all("input, select"), faults = [];
    let settings = [[]];
    for (const control of controls) {
        const stops = control.options ? [...control.options].map(option => option.value)
            : [...new Set(["0", control.defaultValue, control.max])];
        settings = settings.flatMap(setting => stops.map(stop => [...setting, stop]));
    }
    const shared = (a, b) => Math.min(
        Math.min(a.right, b.right) - Math.max(a.left, b.left),
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
    for (const setting of settings) {
        controls.forEach((control, n) => control.value = setting[n]);
        explorer.dispatchEvent(new Event("input"));
        const report = (kind, words) => faults.push(`${kind}: ${words} at ${setting}`);
        const edge = explorer.getBoundingClientRect();
        const words = all(".ll-text, .ll-arrow, .ll-legend span, [class$=ticks] span")
            .map(span => [span.textContent, span.getBoundingClientRect()]);
        words.forEach(([text, box], n) => {
            if (box.left < edge.left || box.right > edge.right) report("outside", text);
            for (const [other, its] of words.slice(0, n))
                if (shared(box, its) > 2) report("overlap", `${text} | ${other}`);
        });
        for (const text of [...words.map(([text]) => text), all(".ll-key")[0].textContent])
            if (/(?<!\w)[-−]0(\.0+)?(?![.,]?\d)|\b(nan|inf)\b/.test(text)) report("number", text);
    }
    return faults;
}"""
WITH_EXPLORERS = [name for name in NOTEBOOKS if count_explorers(name)]


def read(name):
    return nbformat.read(ROOT / f"{name}.ipynb", as_version=4)


def move(control, stop):
    control.evaluate(
        """(control, stop) => {
            control.value = stop;
            control.dispatchEvent(new Event("input", {bubbles: true}));
        }""",
        stop,
    )


def outlines(explorer):
    return explorer.locator(".ll-curves, .ll-notes").evaluate_all("p => p.map(c => c.innerHTML)")


def open_explorer(page, folder, code):
    names = {"FIRST": 1}
    exec(code, names)
    (folder / "example.html").write_text(names["explorer"].to_html())
    page.goto((folder / "example.html").as_uri())
    return page


@pytest.fixture
def example(page, tmp_path):
    return open_explorer(page, tmp_path, EXAMPLE)


@pytest.fixture
def moving(page, tmp_path):
    return open_explorer(page, tmp_path, MOVING)


@pytest.fixture
def timed(moving):
    """The same, with a clock that stands still until it is run."""
    moving.clock.install(time=0)
    moving.clock.pause_at(60_000)
    return moving


def on_plot(page, across, up):
    box = page.locator(".ll-drag > svg").bounding_box()
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def drag(page, start, end):
    page.mouse.move(*on_plot(page, *start))
    page.mouse.down()
    page.mouse.move(*on_plot(page, *end), steps=3)
    page.mouse.up()


def test_the_ring_follows_a_mouse_and_the_keyboard(moving):
    status = moving.get_by_role("status")
    drag(moving, (0.1, 0.1), (0.55, 0.79))
    moving.mouse.move(*on_plot(moving, 0.9, 0.1))
    expect(status).to_have_text("at 10, 8")
    ring = moving.locator(".ll-ring").bounding_box()
    centre = ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2
    assert centre == pytest.approx(on_plot(moving, 0.5, 0.8), abs=1.5)
    moving.get_by_role("slider", name="y").press("ArrowRight")
    expect(status).to_have_text("at 10, 9")
    expect(moving.locator(".ll-text")).to_have_text("<i>mark")


@pytest.mark.chromium_only("drag a finger")
def test_the_ring_follows_a_finger(moving):
    touch = moving.context.new_cdp_session(moving)
    for kind, at in [("Start", (0.5, 0.8)), ("Move", (0.7, 0.5)), ("Move", (0.95, 0.2))]:
        point = dict(zip("xy", on_plot(moving, *at), strict=True))
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [point]})
    expect(moving.get_by_role("status")).to_have_text("at 100, 2")


def test_play_waits_to_be_asked_then_pauses_resumes_and_ends(timed):
    """Eleven stops play at 700 ms each."""
    status, button = timed.get_by_role("status"), timed.get_by_role("button")
    for press, wait_ms, stop, word in [
        (False, 5000, 4, "Play"),
        (True, 1500, 2, "Pause"),
        (True, 5000, 2, "Play"),
        (True, 20_000, 10, "Play"),
        (True, 800, 1, "Pause"),
    ]:
        if press:
            button.press("Enter")
        timed.clock.run_for(wait_ms)
        expect(status).to_have_text(f"at 1, {stop}")
        expect(button).to_have_text(word)


@pytest.mark.chromium_only("ask for reduced motion")
def test_with_reduced_motion_the_button_takes_one_step(timed):
    timed.emulate_media(reduced_motion="reduce")
    timed.get_by_role("button", name="Step").tap()
    timed.clock.run_for(5000)
    expect(timed.get_by_role("status")).to_have_text("at 1, 5")


def brightness_in_the_dark(page):
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    return imread(io.BytesIO(page.locator(".ll-explorer").screenshot()))[..., :3].mean()


def test_in_dark_mode_it_is_dark(example):
    assert brightness_in_the_dark(example) < 0.2


@pytest.mark.chromium_only("show a page as printed")
def test_in_dark_mode_it_still_prints_light(example):
    example.emulate_media(media="print")
    assert brightness_in_the_dark(example) > 0.8


def test_slider_works_by_keyboard_and_touch_and_speaks_its_value(example, tap):
    slider = example.get_by_role("slider", name="Shape", exact=True)
    expect(example.get_by_role("status")).to_have_text("B10 = 325 h β")
    slider.press("ArrowLeft")
    expect(example.get_by_role("status")).to_have_text("B10 = 105 h β")
    expect(slider).to_have_attribute("aria-valuetext", "1")
    expect(example.locator(".ll-legend")).to_have_text("β 1")
    tap(slider, position={"x": slider.bounding_box()["width"] - 5, "y": 15})
    expect(example.get_by_role("status")).to_have_text("B10 = 325 h β")


def test_markup_in_labels_stays_text(example):
    example.get_by_role("combobox", name="Note <i>").select_option(index=1)
    expect(example.get_by_role("status")).to_have_text("B10 = 325 h </script><i>$x$")
    expect(example.locator(".ll-legend")).to_have_text("</script><i>$x$ 2")
    expect(example.get_by_role("img", name='A "falling" curve.')).to_be_visible()
    assert example.locator("i").count() == 0


@pytest.mark.parametrize("name", WITH_EXPLORERS)
def test_a_chapters_explorers_respond_agree_with_python_and_can_be_read(page, site, name):
    """One visit serves all three checks: loading a page is what takes the time."""
    page.goto(f"{site}/{name}.html")
    explorers = page.locator(".ll-explorer").all()
    assert len(explorers) == count_explorers(name) >= (2 if "/papers/" in name else 1)
    for explorer in explorers:
        assert_every_control_changes_the_curves(explorer)

    # The build called each function after the chapter's last cell. So this also fails when a later
    # cell overwrites a variable that an explorer reads.
    answers = json.loads((ROOT / f"_build/executed/{name}.json").read_text(encoding="utf-8"))
    for explorer, settings in zip(explorers, answers, strict=True):
        for stops, text in settings:
            for control, stop in zip(explorer.locator("input, select").all(), stops, strict=True):
                move(control, stop)
            assert explorer.locator(".ll-key").text_content() == text

    for width in (390, 1400):
        page.set_viewport_size({"width": width, "height": 900})
        assert not [fault for explorer in explorers for fault in explorer.evaluate(FAULTS)]


def assert_every_control_changes_the_curves(explorer):
    opening = outlines(explorer)
    for label in explorer.locator("label").all():
        control = label.locator("input[type=range], select")
        start = int(control.input_value())
        move(control, start - 1 if start else 1)
        assert outlines(explorer) != opening, label.text_content()
        move(control, start)
        assert outlines(explorer) == opening


def test_that_check_finds_each_kind_of_fault(page, tmp_path):
    open_explorer(page, tmp_path, CROWDED).set_viewport_size({"width": 390, "height": 900})
    faults = page.locator(".ll-explorer").evaluate(FAULTS)
    assert {fault.partition(":")[0] for fault in faults} == {"overlap", "outside", "number"}


def test_an_explorer_responds_in_jupyterlab(browser, tmp_path):
    notebook = read(NOTEBOOKS[0])
    notebook.cells = [new_code_cell(code) for code in ("FIRST = 0" + EXAMPLE, PLAYING, MOVING)]
    nbformat.write(notebook, tmp_path / "example.ipynb")
    page = browser.new_page(viewport={"width": 1200, "height": 3200})
    page.set_default_timeout(120_000)
    with run_in_jupyterlab(page, tmp_path / "example.ipynb"):
        live = page.locator(".ll-live").first
        live.get_by_text("B10 = 325 h").wait_for()
        picture = live.locator(".ll-panels").screenshot()
        live.get_by_role("slider").press("ArrowLeft")
        live.get_by_text("B10 = 105 h").wait_for()
        assert live.locator(".ll-panels").screenshot() != picture
        # The impossible shape was not computed in advance, and its error is shown, not swallowed.
        live.get_by_role("slider").press("ArrowLeft")
        live.get_by_text("The explorer was at Shape = −1").wait_for()
        expect(live.locator(".ll-panels")).to_be_hidden()

        page.locator(".ll-live .widget-play button").first.click()
        page.get_by_text("hour 2", exact=True).wait_for()
        page.locator(".ll-drag").scroll_into_view_if_needed()
        drag(page, (0.1, 0.1), (0.55, 0.79))
        expect(page.locator(".ll-key").last).to_have_text("at 10, 8")
