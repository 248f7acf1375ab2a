"""The package's layers, and the promise that its public names are documented."""

import ast
import inspect
import re
import sys
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.metadata import version
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType

import pytest

import laserlife_helpers as ll

ROOT = Path(__file__).parents[1]
ROOMS = ["_output", "_reading", "_drawing", "_reporting", "_course"]
LAYERS = ["_models", "_papers", *ROOMS, "_cli"]
NAMESPACES = {
    "drift": "_models",
    "radiation": "_models",
    "screening": "_models",
    "plots": "_drawing",
}
SOURCES = sorted(path.relative_to(ROOT) for path in ROOT.glob("laserlife_helpers/_*/**/*.py"))


def tree_of(source):
    return ast.parse((ROOT / source).read_text(encoding="utf-8"))


def imported(source):
    """The full name of all that a file imports, by the name under which it does so."""
    package = ".".join(source.parent.parts)
    for node in ast.walk(tree_of(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.asname or alias.name, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((x.asname or x.name, f"{module}.{x.name}") for x in node.names)


HOMES = dict(imported(Path("laserlife_helpers/__init__.pyi")))


def imports(source):
    """A public name, such as ``ll.fit``, counts as an import from its home, in quotes too."""
    for alias, name in imported(source):
        if name == "laserlife_helpers":
            code = re.sub(r"(?m)^ *(>>>|\.\.\.) .*", "", (ROOT / source).read_text("utf-8"))
            yield from (HOMES[x] for x in re.findall(rf"\b{alias}\.(\w+)", code))
        else:
            yield HOMES.get(name.removeprefix("laserlife_helpers."), name) if "." in name else name


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_go_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    names = {name for path in SOURCES if path.parts[1] == layer for name in imports(path)}
    used = {name.split(".")[1] for name in names if name.startswith("laserlife_helpers.")}
    assert used and {NAMESPACES.get(name, name) for name in used} <= set(allowed)
    if layer == "_models":
        outside = {name.split(".")[0] for name in names} - sys.stdlib_module_names
        assert outside == {"laserlife_helpers", "jinja2", "lazy_loader", "numpy", "pandas", "scipy"}


def test_no_imports_make_a_circle():
    """Those within functions, and those only for type checking, count too."""
    files = [*SOURCES, *(Path(f"laserlife_helpers/{name}.py") for name in NAMESPACES)]
    modules = {".".join(x.with_suffix("").parts).removesuffix(".__init__"): x for x in files}
    needs = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imports(source)}
        for module, source in modules.items()
    }
    TopologicalSorter(needs).prepare()  # raises a CycleError that names the modules


def test_the_reference_lists_exactly_the_public_names():
    public = set()
    for name in ll.__all__:
        item = getattr(ll, name)
        public |= {f"{name}.{x}" for x in item.__all__} if isinstance(item, ModuleType) else {name}
    page = (ROOT / "book/reference/api.md").read_text(encoding="utf-8")
    assert set(re.findall(r"\.\. (?:auto\w+|py:data):: (?:\w+::)?([\w.]+)", page)) == public


@pytest.mark.parametrize("name", NAMESPACES)
def test_a_namespace_imports_as_a_module(name):
    assert import_module(f"laserlife_helpers.{name}") is getattr(ll, name)
    assert {n for n in ll.__all__ if isinstance(getattr(ll, n), ModuleType)} >= set(NAMESPACES)


def unreadable_signatures():
    items = [getattr(ll, name) for name in ll.__all__]
    items += [getattr(x, name) for x in items if isinstance(x, ModuleType) for name in x.__all__]
    methods = [y for x in filter(inspect.isclass, items) for y in inspect.getmembers(x)]
    items += [x for name, x in methods if inspect.isfunction(x) and not name.startswith("_")]
    ours = [x for x in items if callable(x) and x.__module__.startswith("laserlife_helpers.")]
    return [x for x in ours if x is not ll.Note and re.search(r"\._\w", str(inspect.signature(x)))]


def test_help_shows_no_private_module_in_a_signature():
    """Without ``from __future__ import annotations``, one ``ArrayLike`` fills four lines."""
    assert unreadable_signatures() == []


def test_no_property_opens_with_a_colon_which_the_api_page_would_read_as_its_type():
    trees = map(tree_of, SOURCES)
    functions = [n for tree in trees for n in ast.walk(tree) if isinstance(n, ast.FunctionDef)]
    properties = [f for f in functions if "property" in map(ast.unparse, f.decorator_list)]
    openings = {f.name: (ast.get_docstring(f) or "").partition("\n")[0] for f in properties}
    assert [name for name, line in openings.items() if ": " in line and name[0] != "_"] == []


def test_the_version_is_the_installed_one():
    assert ll.__version__ == version("laserlife-helpers")
