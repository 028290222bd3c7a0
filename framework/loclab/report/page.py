"""Puts the report together: one HTML file that needs nothing else, and its parts as files."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from loclab.core.params import flattened
from loclab.experiment.folder import Folder
from loclab.export import write_csv
from loclab.files import replacing, write_text
from loclab.report import style
from loclab.report.parts import Caution, Chart, Part, Section
from loclab.report.scores import score
from loclab.report.sections import comparison_sections
from loclab.report.tables import Table
from loclab.report.tuning import tuning_section

_MOST_ROWS = 300


def write_page(path: Path) -> Path:
    folder = Folder(path)
    files = _Files(path / "report")
    with style.styled():
        sections = [
            {"title": section.title, "parts": [files.written(part) for part in section.parts]}
            for section in _sections(folder)
        ]
    files.remove_stale()
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    page = environment.get_template("page.html.jinja")
    write_text(path / "report.html", page.render(folder=folder, sections=sections, most=_MOST_ROWS))
    return path / "report.html"


def _sections(folder: Folder) -> list[Section]:
    if folder.tunes and not folder.tuning:
        caution = Caution(
            "The tuning has not finished. Repeat its command to go on, or give it a lower budget "
            "or trials= to conclude from the runs that are made."
        )
        return [Section("Unfinished", [caution])]
    sections = [tuning_section(folder.tuning)] if folder.tuning else []
    runs = folder.table()
    planned, finished = len(folder.cells) * len(folder.seeds), len(runs)
    if finished < planned:
        caution = Caution(f"Only {finished:,} of the {planned:,} planned runs have finished.")
        sections.append(Section("Unfinished", [caution]))
    if finished:
        sections += comparison_sections(folder, score(folder, runs))
    return [*sections, Section("Set-up", _set_up(folder))]


def _set_up(folder: Folder) -> list[Part]:
    solvers = [
        {
            "solver": cell.solver,
            "method": cell.method,
            "settings": _settings(flattened(cell.settings)),
        }
        | {"stop": _settings({k: v for k, v in cell.stop.items() if k != "target"})}
        for cell in folder.cells
    ]
    notes = dict.fromkeys(note for case in folder.cases.values() for note in case.notes)
    return [
        *list(notes)[:_MOST_ROWS],
        Table("solvers", pd.DataFrame(solvers).drop_duplicates()),
        Table("provenance", pd.DataFrame(folder.provenance.items(), columns=["item", "value"])),
    ]


def _settings(values: Any) -> str:
    return " ".join(
        f"{key}={value}" for key, value in values.items() if value not in (None, {}, [])
    )


class _Files:
    """The folder of tables and figures. It remembers what it wrote, and removes nothing else."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        self._folder, self._index = folder, folder / ".written"
        self._names: list[str] = []

    def written(self, part: Part) -> dict[str, Any]:
        """Write a part's files, and return what the template needs of it."""
        match part:
            case Table():
                write_csv(self._claim(f"{part.name}.csv"), part.rows)
                self._write(f"{part.name}.tex", part.latex().encode())
                return {"table": part}
            case Chart():
                svg, pdf = style.rendered(part.figure, "svg", "pdf")
                self._write(f"{part.name}.svg", svg)
                self._write(f"{part.name}.pdf", pdf)
                return {"chart": part, "svg": base64.b64encode(svg).decode()}
            case Caution():
                return {"caution": part.text}
        return {"text": part}

    def remove_stale(self) -> None:
        earlier = self._index.read_text().split() if self._index.exists() else []
        for path in self._folder.iterdir():
            if path.name in earlier and path.name not in self._names:
                path.unlink(missing_ok=True)
        write_text(self._index, "\n".join(self._names))

    def _write(self, name: str, content: bytes) -> None:
        with replacing(self._claim(name)) as temporary:
            temporary.write_bytes(content)

    def _claim(self, name: str) -> Path:
        self._names.append(name)
        return self._folder / name
