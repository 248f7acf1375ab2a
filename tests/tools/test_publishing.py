"""The workflows and Binder's files, as far as they run without GitHub and Binder."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest
import yaml

from tools.browser import ROOT
from tools.downloads import PAGE, SECTIONS, with_links


def steps(workflow):
    jobs = yaml.safe_load((ROOT / ".github/workflows" / workflow).read_text("utf-8"))["jobs"]
    return [step for job in jobs.values() for step in job["steps"] if "run" in step]


@pytest.mark.parametrize("workflow", ["pages.yml", "weekly.yml"])
def test_a_workflow_installs_the_fonts_of_the_local_checks_before_it_prints(workflow):
    needed = set(re.findall(r"fonts-[\w-]+", (ROOT / ".ci/run").read_text("utf-8")))
    before, _ = " ".join(step["run"] for step in steps(workflow)).split(" pdf ", 1)
    assert "fonts-wqy-microhei" in needed
    assert needed <= set(before.split())


@pytest.mark.skipif(sys.platform == "win32", reason="the workflow runs in bash")
@pytest.mark.parametrize("lacking", [None, *SECTIONS])
def test_a_site_that_lacks_a_download_is_not_published(tmp_path, lacking):
    (tmp_path / PAGE).parent.mkdir(parents=True)
    (tmp_path / "downloads").mkdir()
    sizes = {name: 1 for name in SECTIONS if name != lacking}
    html = "".join(f'<section id="{name}"><h2></h2>' for name in SECTIONS.values())
    (tmp_path / PAGE).write_text(with_links(html, sizes))
    for name in sizes:
        (tmp_path / "downloads" / name).write_text("x")
    done = subprocess.run(["bash", "-ec", steps("pages.yml")[-1]["run"]], cwd=tmp_path)
    assert (done.returncode == 0) == (lacking is None)


def test_binder_keeps_its_own_jupyter_and_has_each_chapter_say_to_run_it(tmp_path):
    lines = (ROOT / ".binder/requirements.txt").read_text("utf-8").splitlines()
    assert [line for line in lines if not line.startswith(("#", "--constraint"))] == ["."]
    shutil.copytree(ROOT / "book/foundations", tmp_path / "book/foundations")
    subprocess.run([sys.executable, ROOT / ".binder/postBuild"], cwd=tmp_path, check=True)
    notebook = nbformat.read(tmp_path / "book/foundations/lasers.ipynb", as_version=4)
    nbformat.validate(notebook)
    assert notebook.cells[0].id == "run-first"
