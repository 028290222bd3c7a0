"""Which changes of code repeat stored runs."""

import sys
from pathlib import Path

import pytest

import loclab
from loclab.experiment import Folder, run

SOLVER = "{imports}\n\ndef fixed(problem, run):\n    return place()\n"
HELPER = "def place():\n    return {}\n"
COMMENTED = (
    '"""Places."""\n\n# The origin.\ndef place( ):\n    """Where to go."""\n    return (0.5)\n'
)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


@pytest.fixture
def fixed(study):
    return study | {"solvers": ["fixed"], "instances": [{"generator": "line"}], "seeds": 2}


def test_a_folder_is_a_plugin_whose_imports_count_and_whose_comments_do_not(fixed, stored):
    fixed["plugins"].append("lab")
    write(
        {
            "lab/solvers.py": SOLVER.format(imports="from .util.places import place"),
            "lab/util/places.py": HELPER.format(0.5),
            "lab/other.py": "x = 1",
            "lab/test_solvers.py": "raise RuntimeError",
        }
    )
    near = run(fixed, "workers=1").objective[0]
    write({"lab/util/places.py": COMMENTED, "lab/other.py": "x = 2"})
    assert (run(fixed).objective[0], stored()) == (near, 2)
    write({"lab/util/places.py": HELPER.format(50.0)})
    assert (run(fixed).objective[0] > 200 > near, stored()) == (True, 4)


def test_a_fault_in_a_folder_or_an_import_from_beside_a_file_is_placed(study):
    write({"lab/a.py": "from . import b", "lab/b.py": "x = 1\nx /= 0", "lab/c.py": "import b"})
    with pytest.raises(loclab.InputError, match=r"b\.py, line 2: .*ZeroDivisionError"):
        loclab.register("lab")
    with pytest.raises(loclab.InputError, match=r"c\.py, line 1: .*name the folder in `plugins`"):
        loclab.register("lab/c.py")


def test_a_module_on_the_path_counts_even_if_it_is_imported_late(fixed, stored, monkeypatch):
    late = "def place():\n    from far.near import place\n    return place()"
    write({"mine.py": SOLVER.format(imports=late), "site/far/near.py": HELPER.format(0.5)})
    write({"site/far/__init__.py": ""})
    monkeypatch.syspath_prepend("site")
    fixed["plugins"].append("mine.py")
    near = run(fixed).objective[0]
    run(fixed)
    write({"site/far/near.py": HELPER.format(50.0)})
    assert (run(fixed).objective[0], stored()) == (near, 2)
    assert (run(fixed, "workers=1").objective[0] > 200, stored()) == (True, 4)


def test_a_scripts_function_counts_with_what_it_imports_but_not_its_docstring(
    fixed, stored, started
):
    def script(docstring):
        solver = f"def fixed(problem, run):\n    {docstring}\n    return helper.place() + 0"
        call = f"loclab.run({fixed} | dict(solvers=[fixed]))"
        started("-B", "-c", f"import loclab, helper\n{solver}\n{call}").wait()
        return stored()

    write({"helper.py": HELPER.format(0.5)})
    assert (script(""), script('"Goes there."')) == (2, 2)
    write({"helper.py": HELPER.format(50.0)})
    assert script("") == 4


def test_functions_from_one_factory_are_told_apart(fixed):
    def at(place):
        return lambda problem, run: place

    assert run(fixed | {"solvers": {"a": at(0.5), "b": at(50.0)}}).objective.nunique() == 2


def test_a_python_program_counts_with_the_modules_beside_it(fixed, stored):
    script = "import json, helper\nprint(json.dumps({'x': helper.place()}))"
    write({"rival.py": script, "helper.py": HELPER.format(0.5)})
    fixed["solvers"] = [{"name": "program", "command": [sys.executable, "-B", "rival.py"]}]
    run(fixed)
    write({"rival.py": f"# Mine.\n{script}", "helper.py": COMMENTED})
    run(fixed)
    write({"helper.py": HELPER.format(50.0)})
    assert (stored(), run(fixed).objective[0] > 200, stored()) == (2, True, 4)


def test_a_change_is_announced_and_its_runs_can_be_kept_and_labelled(fixed, saved, stored, command):
    fixed["plugins"].append("mine.py")
    write({"mine.py": SOLVER.format(imports=HELPER.format(0.5))})
    near = run(fixed).objective[0]
    write({"mine.py": SOLVER.format(imports=HELPER.format(50.0)).replace("run)", "run, new=1)")})
    notice = "2 stored runs were made by code that has changed since"
    assert notice in command("run", saved(fixed), "--dry-run").out

    assert notice in command("run", saved(fixed), "stale=keep", "seeds=3", "report=true").err
    table = Folder("out").table()
    assert (list(table.stale), table.objective[0], stored()) == ([True, True, False], near, 3)
    assert "2 of 3 runs of fixed are stale" in Path("out/report.html").read_text()

    assert notice in command("run", saved(fixed), "seeds=3").err
    assert (Folder("out").table().stale.any(), stored()) == (False, 5)
