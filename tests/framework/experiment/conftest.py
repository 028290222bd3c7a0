import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

TOY = Path(__file__).with_name("toy.py")


@pytest.fixture
def study(tmp_path, monkeypatch, scratch_registry):
    """An experiment of 12 quick runs made in this process, in a scratch working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOCLAB_DISABLE_PLUGINS", "loclab")  # Workers then start without numba.
    return {
        "plugins": [str(TOY)],
        "instances": [{"generator": "line", "seeds": 2}],
        "solvers": {"short": {"name": "walk", "step": 1}, "long": {"name": "walk", "step": 30}},
        "seeds": 3,
        "stop": {"iterations": 20},
        "output": "out",
        "workers": 0,
        "tracking": "none",
        "report": False,
    }


@pytest.fixture
def saved():
    """Writes an experiment to a YAML file, and gives its path."""

    def save(experiment, name="study.yaml"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(yaml.safe_dump(experiment, sort_keys=False))
        return name

    return save


@pytest.fixture
def stored():
    """The number of lines in the journal, which is the number of runs ever made."""

    def count(folder="out"):
        journal = Path(folder, "runs.jsonl")
        return journal.read_bytes().count(b"\n") if journal.exists() else 0

    return count


@pytest.fixture
def started():
    """Starts `python ARGUMENTS`, which is ended with the test."""
    processes = []

    def start(*arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        processes.append(subprocess.Popen([sys.executable, *arguments], **pipes | options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture
def until():
    def wait(condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    return wait
