"""Runs the manual's examples, and follows its links.

Each page gets a scratch folder with instances/ and conf/. A block whose first line is `# NAME.py`
or `# NAME.yaml` is saved there; other Python blocks run in one namespace, and so do the `loclab`
lines of shell blocks.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SAVED = re.compile(r"# ([\w./-]+\.(?:py|yaml))\n")


def name(page):
    return str(page.relative_to(ROOT))


def blocks(page):
    every = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [(language, code) for language, code in every if language in ("python", "sh", "yaml")]


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=name)
def test_examples_run(page, tmp_path, monkeypatch, command, scratch_registry):
    for folder in ("instances", "conf"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, code in blocks(page):
        if saved := SAVED.match(code):
            Path(saved[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(saved[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, name(page), "exec"), namespace)
        elif language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                if line.startswith("loclab "):
                    outcome = command(*shlex.split(line, comments=True)[1:])
                    assert outcome.status == 0, f"{line}\n{outcome.err}"


def test_links_lead_somewhere():
    links = (
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\((?!http)([^)#\s]+)[^)]*\)", page.read_text(encoding="utf-8"))
    )
    assert not [str(link) for link in links if not link.exists()]
