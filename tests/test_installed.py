"""The package as a user gets it: installed in a clean environment, far from the checkout.

One environment serves every test. It needs a package index, and is filled in the order a user
would fill it: the wheel alone, then the site's zip of notebooks, which brings Jupyter.
"""

import json
import os
import shutil
import subprocess
import venv
import zipfile
from pathlib import Path

import pytest

import laserlife_helpers as ll
from tools.downloads import NOTEBOOKS, write_notebooks
from tools.slides.build import CHAPTERS

ROOT = Path(__file__).parents[1]
PINS = ("--constraint", ROOT / "constraints.txt")
WHERE = "import laserlife_helpers as ll; print(ll.data_path('motorette.csv'))"


class Environment:
    def __init__(self, home):
        self.home = home
        venv.create(home / "venv", with_pip=True, symlinks=os.name != "nt")
        self.scripts = home / "venv" / ("Scripts" if os.name == "nt" else "bin")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "JUPYTER"))}
        self.variables = inherited | {
            "PATH": f"{self.scripts}{os.pathsep}{os.environ['PATH']}",
            "PYTHONUTF8": "1",
            "JUPYTER_DATA_DIR": str(home / "jupyter"),  # hides the developer's own kernels
        }

    def attempt(self, program, *arguments, folder=".", **variables):
        return subprocess.run(
            [self.scripts / program, *arguments],
            cwd=self.home / folder,
            env=self.variables | variables,
            capture_output=True,
            encoding="utf-8",
        )

    def run(self, *command, **variables):
        done = self.attempt(*command, **variables)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def install(self, *arguments, folder="."):
        self.run("pip", "install", "--no-compile", *PINS, *arguments, folder=folder)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a fresh clone would have it, were everything committed."""
    folder = tmp_path_factory.mktemp("source") / "laserlife"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "_build", "__pycache__"))
    shutil.copy(ROOT / ".gitignore", folder)
    # Without the developer's own settings, which may sign commits or run hooks.
    variables = {k: v for k, v in os.environ.items() if not k.startswith("GIT_")}
    variables["GIT_CONFIG_GLOBAL"] = os.devnull
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in ("init -q", "add .", "commit -qm test", "clean -qfdX"):
        subprocess.run([*git, *command.split()], cwd=folder, env=variables, check=True)
    return folder


@pytest.fixture(scope="module")
def download(tmp_path_factory, repository):
    """The site's zip of notebooks, unpacked."""
    folder = tmp_path_factory.mktemp("download")
    write_notebooks(folder / NOTEBOOKS, repository)
    shutil.unpack_archive(folder / NOTEBOOKS, folder / "with a space")
    return folder / "with a space" / "laserlife"


@pytest.fixture(scope="module")
def wheel(download):
    return next(download.glob("*.whl"))


@pytest.fixture(scope="module")
def user(tmp_path_factory, wheel):
    user = Environment(tmp_path_factory.mktemp("user"))
    if not os.environ.get("CI"):
        probe = user.attempt("pip", "download", "--no-deps", "--retries=0", *PINS, "lazy-loader")
        if probe.returncode:
            pytest.skip("no package index answers, so nothing can be installed (CI insists)")
    user.install(wheel)
    user.came_with_wheel = {x["name"] for x in json.loads(user.run("pip", "list", "--format=json"))}
    yield user
    shutil.rmtree(user.home / "venv")  # pytest would keep its hundreds of megabytes


def test_the_wheel_carries_every_table_and_chapter(wheel):
    with zipfile.ZipFile(wheel) as archive:
        carried = set(archive.namelist())
    sources = [*ROOT.glob("data/**/*.csv"), *ROOT.glob("book/*/*.ipynb")]
    assert len(sources) > 12
    assert {f"laserlife_helpers/_{x.relative_to(ROOT).as_posix()}" for x in sources} <= carried


def test_the_wheel_installs_without_jupyter(user):
    assert "scipy" in user.came_with_wheel
    heavy = ("jupyter", "ipy", "nb", "sphinx", "pytest", "playwright")
    assert [name for name in user.came_with_wheel if name.lower().startswith(heavy)] == []


def test_reproduce_reads_the_installed_data_and_agrees_with_the_checkout(user):
    table = Path(user.run("python", "-c", WHERE).strip())
    assert table.resolve().is_relative_to(user.home.resolve())
    claims = json.loads(user.run("laserlife", "reproduce", "--json"))
    assert len({claim["paper"] for claim in claims}) == 5
    assert [claim["verdict"] for claim in claims] == [claim.verdict for claim in ll.scorecard()]


def test_the_installed_command_writes_every_chapter(user):
    assert "pip install jupyterlab" in user.run("laserlife", "chapters", "student", "--student")
    assert len(list(user.home.glob("student/[0-9][0-9]-*.ipynb"))) == len(CHAPTERS)


def test_the_download_runs_after_its_one_pip_command(user, download):
    assert len(list(download.glob("[0-9][0-9]-*.ipynb"))) == len(CHAPTERS)
    user.run("pip", "uninstall", "--yes", "laserlife-helpers")
    assert "pip install -r requirements.txt" in (download / "README.txt").read_text("utf-8")
    user.install("-r", "requirements.txt", folder=download)
    user.run("python", "-m", "jupyterlab", "--version")
    command = "laserlife fit data/motorette.csv --stress temperature_c:arrhenius"
    assert "Weibull" in user.run(*command.split(), folder=download)
    user.run("laserlife", "chapters", "student", "--student")
    for path in (download / "06-hene.ipynb", user.home / "student/09-own-data.ipynb"):
        user.run("jupyter", "execute", "--inplace", path)
        assert '"image/png"' in path.read_text("utf-8")


def test_an_install_from_a_git_url_carries_its_data_and_chapters(user, repository):
    # Into a folder of its own that shadows the wheel, so the dependencies are fetched only once.
    target = user.home / "from-git"
    user.install("--no-deps", "--target", target, f"git+{repository.as_uri()}")
    table = Path(user.run("python", "-c", WHERE, PYTHONPATH=str(target)).strip())
    assert table.resolve().is_relative_to(target.resolve())
    assert "reproduced" in user.run("laserlife", "reproduce", "hene", PYTHONPATH=str(target))
    user.run("laserlife", "chapters", "git-copy", PYTHONPATH=str(target))
    assert (user.home / "git-copy/06-hene.ipynb").is_file()
