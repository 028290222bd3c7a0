"""Run benchmark topics and print their tables. `--write` also puts them in docs/benchmarks/."""

import argparse
import importlib
import os
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from benchmarks.bench import Bench, Table
from loclab.experiment.stored.provenance import processor

HERE = Path(__file__).parent
TOPICS = sorted(path.stem for path in (HERE / "topics").glob("[a-z]*.py"))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", default=TOPICS, help=f"any of {', '.join(TOPICS)}")
    parser.add_argument("--quick", action="store_true", help="fewer seeds and shorter limits")
    parser.add_argument("--data", type=Path, help="the folder of public benchmark sets")
    parser.add_argument("--write", action="store_true", help="rewrite the topics' pages")
    arguments = parser.parse_args()
    bench = Bench(arguments.quick, arguments.data and arguments.data.resolve())
    for topic in arguments.topics:
        module = importlib.import_module(f"benchmarks.topics.{topic}")
        sections = [heading(topic, str(module.__doc__), bench)]
        print(sections[0], flush=True)
        for table in module.tables(bench):
            sections.append(markdown(table))
            print(sections[-1], flush=True)
        if arguments.write:
            page = HERE.parent / "docs" / "benchmarks" / f"{topic}.md"
            page.parent.mkdir(exist_ok=True)
            page.write_text("\n".join(sections), encoding="utf-8")


def heading(topic: str, title: str, bench: Bench) -> str:
    command = f"make bench TOPICS={topic}" + " QUICK=1" * bench.quick
    command += " DATA=<public sets>" if bench.data else ""
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "scipy", "highspy"))
    return (
        f"# Benchmarks: {title.splitlines()[0].rstrip('.')}\n\n"
        f"Written by `{command}` on {processor()} ({os.cpu_count()} cores), "
        f"Python {platform.python_version()}, {libraries}.\n"
    )


def markdown(table: Table) -> str:
    columns = list(dict.fromkeys(column for row in table.rows for column in row))
    lines = [columns, ["---"] * len(columns)]
    lines += [[cell(row.get(column, "")) for column in columns] for row in table.rows]
    body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return f"## {table.title}\n\n{table.method}\n\n{body}\n"


def cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value).replace("|", "\\|")


if __name__ == "__main__":
    main()
