"""The command as a whole: ``reproduce``, the console, and its reference page."""

import ast
import io
import re
import shutil
from operator import attrgetter
from pathlib import Path

import pytest
from pytest import approx

import laserlife_helpers as ll
from laserlife_helpers._cli.main import main
from laserlife_helpers._models.notes import flag_of
from laserlife_helpers._output.spelling import shown

PAGE = Path(__file__).parents[2] / "book/reference/command-line.md"
KEYS = PAGE.with_name("json.md")
BY_NAME = {"stress", "use", "at", "assumed", "coefficients", "modes", "groups"}
BY_NAME |= {"dead_by", "unit_lives"}


def test_reproduce_gives_the_promised_keys(run):
    claims = run("reproduce linbo3 --json")
    for claim in claims:
        assert {"paper", "quantity", "printed", "computed", "verdict", "note"} <= set(claim)
        assert claim["paper"] == "linbo3"
    energy = next(claim for claim in claims if claim["quantity"] == "Activation energy (eV)")
    assert energy["computed"] == approx(1.1, abs=0.05)  # the paper's value, to its one decimal
    assert "Activation energy (eV)" in run("reproduce linbo3")


def test_a_wrong_command_says_what_is_allowed(run):
    assert "linbo3" in run("reproduce laser", status=2)
    assert "--help" in run("", status=2)


def test_a_console_gets_no_control_character_and_nothing_it_cannot_encode():
    console = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    assert shown("\x1b[2J ±5 温", console) == r"\x1b[2J +/-5 \u6e29"


@pytest.fixture
def flags(capsys):
    """Those that the help of any command lists."""
    main(["--help"])
    for command in re.findall(r"(?m)^    (\w+)", capsys.readouterr().out):
        main([command, "--help"])
    return set(re.findall(r"(?m)^  (?:-h, )?(--[a-z-]+)", capsys.readouterr().out))


def test_the_reference_page_has_every_flag_and_no_other(flags):
    page = PAGE.read_text(encoding="utf-8")
    assert set(re.findall(r"--[a-z][a-z-]+", page)) == flags | {"--version"}


def examples(language):
    blocks = re.findall(rf"```{language}\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S)
    return "".join(blocks).replace("\\\n", "")


def keys_in(content):
    """The keys at every depth, but for the names of the user's columns, units, modes and groups."""
    if isinstance(content, list):
        return set().union(*map(keys_in, content))
    if not isinstance(content, dict):
        return set()
    inner = [list(x.values()) if key in BY_NAME else x for key, x in content.items()]
    return set(content) | keys_in(inner)


def test_the_reference_pages_examples_run_and_every_json_key_is_listed(run):
    shutil.copytree(ll.data_path("motorette.csv").parent, ".", dirs_exist_ok=True)
    Path("modes.csv").write_text("time_h,mode\n100,a\n250,a\n700,a\n900,b\n1100,b\n1500,none\n")
    commands = [line.removeprefix("laserlife ") for line in examples("sh").splitlines()]
    commands += [
        "fit modes.csv --mode-column mode --time 1000",
        "fit motorette.csv --stress temperature_c:arrhenius",
    ]
    commands = [x.replace("--brief", "") for x in commands]
    commands = [f"{x} --sensitivity" if "qualify" in x else x for x in commands]
    keys = keys_in([run(f"{command} --json") for command in commands])
    assert {"shipped_fit", "gain_without", "ratios", "mtbf", "noise", "total_fit", "basis"} <= keys
    assert keys - set(re.findall(r"`(\w+)`", KEYS.read_text(encoding="utf-8"))) == set()


def test_the_reference_pages_python_twins_exist_and_agree_with_the_command(run, capsys):
    for name in re.findall(r"`ll\.([\w.]+)", PAGE.read_text(encoding="utf-8")):
        attrgetter(name)(ll)
    exec(examples("python"))
    printed = float(capsys.readouterr().out.split()[0].replace(",", ""))
    found = run("fit motorette.csv --stress temperature_c:arrhenius --use temperature_c=130 --json")
    assert printed == approx(found["b10"]["estimate"], rel=1e-3)


def test_the_reference_pages_example_is_what_the_command_prints(run):
    page = PAGE.read_text(encoding="utf-8")
    command, output = re.search(
        r"```console\n\$ laserlife (.*?[^\\])\n(.*?)```", page, re.S
    ).groups()
    assert run(command.replace("\\\n", "")).startswith(" ".join(output.split()).removesuffix("..."))


def test_the_reference_pages_answer_of_qualify_is_what_the_command_prints(run):
    shutil.copy(ll.data_path("simulated_rack.csv"), ".")
    command = re.search(r"laserlife (qualify .*)", examples("sh"))[1]
    answer = re.search(r"(?s)After .*?failures\.", examples("text"))[0]
    assert run(command).startswith(" ".join(answer.split()))


def test_every_option_that_a_message_can_name_has_a_flag(flags):
    named = set()
    for source in Path(ll.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text("utf-8"))):
            call = isinstance(node, ast.Call) and ast.unparse(node.func)
            if call == "option":
                named.add(getattr(node.args[0], "value", None))
            elif call == "Choice" and isinstance(node.args[-1], ast.Dict):
                named |= {getattr(key, "value", None) for key in node.args[-1].keys}
    assert {"pool", "shape"} <= named
    named = named - {"each"} | {"mode_assume", "mode_shape", "mode_sigma"}  # as it is spelt
    assert {flag_of(name) for name in named if isinstance(name, str)} - flags == set()
