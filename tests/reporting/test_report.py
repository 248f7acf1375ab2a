"""The report: complete, self-contained, inert, and harmless to other files."""

import base64
import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

import laserlife_helpers as ll
from laserlife_helpers._models.wording import version

MARKUP = r"<b>$\x$&温"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))
        sources = [attrs["src"] for tag, attrs in self.tags if tag == "img"]
        self.plots = [ElementTree.fromstring(base64.b64decode(s.split(",")[1])) for s in sources]

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data.replace("\N{NO-BREAK SPACE}", " ") + " "


@pytest.fixture
def small():
    return ll.fit(ll.LifeData.from_times([10, 20, 35, 50]))


def test_the_page_holds_the_whole_analysis_and_needs_no_other_file(tmp_path):
    """R's survreg gives 0.83794 eV, and B10 22797 h with Wald bounds 14064 and 36953 h."""
    data = ll.read_life_data(ll.data_path("motorette.csv"))
    fit = ll.fit(data, stress={"temperature_c": "arrhenius"})
    ll.write_report(fit, tmp_path / "r.html", at={"temperature_c": 130}, time=2e4, method="wald")
    page = Page(tmp_path / "r.html")
    for numbers in "0.8379", "22,797 14,064 36,953", "170 °C 10 7 3", "8064 10 150", version():
        assert numbers in " ".join(page.text.split())
    assert all(note in page.text for note in fit.extrapolation({"temperature_c": 130}))
    assert len(page.plots) == 3
    for tag, attrs in page.tags:
        assert tag not in ("script", "link")
        assert "href" not in attrs
        assert tag != "img" or (attrs["alt"] and attrs["src"].startswith("data:"))


@pytest.mark.filterwarnings("error")
def test_a_users_text_stays_text_in_the_page_and_the_plots(tmp_path):
    stresses = {MARKUP: [1, 1, 2, 2]}
    data = ll.LifeData.from_times([9, 7, 4, 2], stresses=stresses, time_unit="<i>", source=MARKUP)
    ll.write_report(ll.fit(data, stress={MARKUP: "linear"}), tmp_path / "r.html", at={MARKUP: 1})
    page = Page(tmp_path / "r.html")
    assert not {"b", "i"} & {tag for tag, _ in page.tags}
    assert MARKUP in page.text
    assert [MARKUP in "".join(plot.itertext()) for plot in page.plots] == [True] * 3


def test_the_input_is_not_overwritten_even_if_named_like_a_report(tmp_path):
    source, rows = tmp_path / "data.html", "time_lower,time_upper\n1,1\n2,2\n5,5\n"
    source.write_text(rows)
    with pytest.raises(ll.InputError) as refusal:
        ll.write_report(ll.fit(ll.read_life_data(source)), source)
    assert (refusal.value.code, source.read_text()) == ("file_exists", rows)


def test_a_full_disk_leaves_the_earlier_report_and_nothing_else(tmp_path, monkeypatch, small):
    def half(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    ll.write_report(small, tmp_path / "r.html", about={"Issue": "earlier"})
    earlier = (tmp_path / "r.html").read_bytes()
    with monkeypatch.context() as patch, pytest.raises(ll.InputError) as refusal:
        patch.setattr(Path, "write_bytes", half)
        ll.write_report(small, tmp_path / "r.html")
    assert refusal.value.code == "cannot_write"
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"r.html": earlier}
    ll.write_report(small, tmp_path / "r.html")
    assert (tmp_path / "r.html").read_bytes() != earlier


def test_an_accelerated_test_without_failures_has_a_report(tmp_path):
    """By hand: 20 units for 1000 h at twice the load are 40,000 h, and −ln 0.05 = 2.996."""
    stresses, laws = {"load": 2, "x": [1, 2]}, {"load": "power", "x": "linear"}
    data = ll.LifeData.from_times([1000, 1000], [0, 0], count=10, stresses=stresses)
    fit = ll.fit(data, "exponential", stress=laws, assume={"load": -1, "x": 0})
    ll.write_report(fit, tmp_path / "r.html", at={"load": 1, "x": 1})
    assert "13,352" in Page(tmp_path / "r.html").text


def test_equal_rows_are_listed_once_with_their_count(tmp_path):
    times = [900, 10, 900, 20, 10, 900]
    data = ll.LifeData.from_times(times, [0, 1, 0, 1, 1, 0], count=[1, 1, 5, 1, 1, 2])
    ll.write_report(ll.fit(data), tmp_path / "r.html", method="wald")
    listed = (tmp_path / "r.html").read_text("utf-8").partition('class="rows"')[2]
    assert re.findall(r"(\d+)</th><td>(\d+)", listed) == [("10", "2"), ("20", "1"), ("900", "8")]


def test_late_entries_within_inspection_intervals_have_a_report(tmp_path):
    lower, upper = [0, 100, 200, 150, 300], [100, 200, 300, 250, None]
    data = ll.LifeData(lower, upper, count=[2, 4, 5, 3, 9], entry=[0, 0, 0, 50, 50])
    ll.write_report(ll.fit(data), tmp_path / "r.html", method="wald")
    (plot,) = Page(tmp_path / "r.html").plots
    assert "at mid-interval" in "".join(plot.itertext())


def test_groups_under_stress_are_reported_at_the_use_condition(tmp_path):
    """By hand: at half the load, lot A's mean life is 400 h and its B10 is 42.14 h."""
    labels, stresses = {"lot": list("AABB")}, {"load": 2}
    data = ll.LifeData.from_times([100, 300, 500, 700], labels=labels, stresses=stresses)
    law = {"stress": {"load": "power"}, "assume": {"load": -1}}
    groups = ll.compare_groups(data, "lot", "exponential", **law)
    ll.write_report(groups, tmp_path / "lots.html", at={"load": 1})
    assert "42.14" in Page(tmp_path / "lots.html").text


def test_only_a_report_is_replaced_even_that_of_an_earlier_release(tmp_path, small):
    target = tmp_path / "r.html"
    opening = '<!doctype html><html lang="en"><head><meta charset="utf-8">\n'
    target.write_text(f"{opening}<body><main>My notes on Laserlife</main></body></html>")
    with pytest.raises(ll.InputError) as refusal:
        ll.write_report(small, target)
    assert refusal.value.code == "file_exists" and "My notes" in target.read_text()
    target.write_text(f"{opening}<main></main><footer><p>Made by Laserlife 0.2.0 with</p>")
    ll.write_report(small, target)
    assert len(Page(target).plots) == 1


@pytest.mark.parametrize(("require", "verdict"), [(3_200_000, "PASS"), (3_100_000, "FAIL")])
def test_the_page_opens_with_its_title_block_answer_and_verdict(tmp_path, require, verdict):
    """By hand: 2 failures in 2000 h, and half the χ² on 6 d.f. at 95 % is 6.296: 3,148,000 FIT."""
    fit = ll.fit(ll.LifeData.from_times([500, 1500]), "exponential")
    asked = {"method": "exact", "one_sided": True, "about": {MARKUP: MARKUP, "Date": "May"}}
    ll.write_report(fit, tmp_path / "r.html", require=require, **asked)
    page = Page(tmp_path / "r.html")
    order = [MARKUP, "May", "Approved by", "at most 3,150,000 FIT", verdict, "What was assumed"]
    places = [page.text.index(words) for words in order]
    assert places == sorted(places) and page.text.count("Date") == 1
    assert not {"b", "details"} & {tag for tag, _ in page.tags}


def test_a_report_has_one_level_and_gives_no_advice(tmp_path):
    data = ll.read_life_data(ll.data_path("motorette.csv"))
    fit = ll.fit(data, "lognormal", stress={"temperature_c": "arrhenius"})
    ll.write_report(fit, tmp_path / "r.html", at={"temperature_c": 130}, level=0.8)
    page = Page(tmp_path / "r.html")
    drawn = " ".join("".join(plot.itertext()) for plot in page.plots)
    b10 = fit.quantile(0.1, {"temperature_c": 130}, level=0.8)
    assert f"({float(f'{b10.lower:.3g}'):,.0f} to" in drawn
    assert "80 % band" in drawn and "95 % band" not in drawn
    advised = [note for note in fit.warnings if note.advice]
    assert advised and all(x.fact in page.text and x.advice not in page.text for x in advised)


def test_a_summary_makes_a_page_that_breaks_no_line_inside_a_quantity(tmp_path, small):
    summary = small.summary(method="wald")
    ll.write_report(summary, tmp_path / "r.html")
    assert "(95\N{NO-BREAK SPACE}% interval" in (tmp_path / "r.html").read_text(encoding="utf-8")
    with pytest.raises(ll.InputError):
        ll.write_report(summary, tmp_path / "r.html", level=0.9)
