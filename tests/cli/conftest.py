import json
import shlex
import shutil

import pytest

import laserlife_helpers as ll
from laserlife_helpers._cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command beside a copy of motorette.csv; return its text, its JSON or its error."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(ll.data_path("motorette.csv"), tmp_path)

    def run(command, status=0):
        code = main(shlex.split(command))
        printed = capsys.readouterr()
        assert code == status, printed.err
        if status:
            assert printed.out == "" or "--json" in command
            assert "laserlife: " in printed.err
        elif "--json" in command:
            return json.loads(printed.out)
        return " ".join((printed.err if status else printed.out).split())

    return run


@pytest.fixture
def refusal(run, capsys):
    """Run a command that has no answer; return its error's code, and the flags that it offers."""

    def refusal(command):
        assert main(shlex.split(f"{command} --json")) == 2
        error = json.loads(capsys.readouterr().out)["error"]
        return error["code"], [" ".join(choice["flags"]) for choice in error["choices"]]

    return refusal
