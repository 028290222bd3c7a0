"""The interface of a file format, and the `data.*` settings."""

import dataclasses
import typing
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Protocol, Self

from loclab.core.arrays import Floats
from loclab.core.errors import InputError, unknown
from loclab.core.params import Params, build, param, parameters
from loclab.data.dataset import Dataset
from loclab.data.rounding import Rounding
from loclab.data.source import Source
from loclab.files import locate

File = Annotated[str | None, "the path of a companion file"]

POINT_ROLES = ("id", "x", "y", "longitude", "latitude", "geometry", "weight", "demand", "repulsion")
SITE_ROLES = ("site_id", "site_x", "site_y", "site_longitude", "site_latitude", "site_geometry")
STATUS_ROLES = ("status", "open", "closed")
LINK_ROLES = ("client", "site", "cost", "from", "to", "length", "oneway", "reverse_cost")
ZONE_ROLES = ("x0", "y0", "x1", "y1")
_ROLES = (*POINT_ROLES, *SITE_ROLES, *STATUS_ROLES, *LINK_ROLES, *ZONE_ROLES)


@dataclass(frozen=True)
class DataSettings(Params):
    """How to read a file, where that cannot be seen from it, and which files go with it."""

    format: str | None = param(None, "the reader to use; by default it is recognised")
    encoding: str | None = param(None, "such as windows-1250; by default it is recognised")
    decimal: Literal["point", "comma"] | None = param(None, "the decimal mark of a table")
    sheet: str | None = param(None, "the sheet of a workbook")
    table: Literal["points", "matrix", "pairs", "edges"] | None = param(
        None, "what a table lists; by default its header tells"
    )
    columns: dict[str, str] = param({}, "the header for a role, as in data.columns.weight=pop")
    coordinates: Literal["plane", "geographic"] | None = param(None, "what x and y are")

    vertices: File = param(None, "a file of the network's vertices, with coordinates or weights")
    clients: File = param(None, "a file of clients, for a network or a table of costs")
    trips: File = param(None, "a TNTP trip table; a zone's demand is the trips that start in it")
    sites: File = param(None, "a file of candidate sites")
    zones: File = param(None, "a file of forbidden zones")
    allowed: File = param(None, "a file of allowed zones")

    directed: bool | None = param(None, "whether edges are one-way; by default the file tells")
    travel: Literal["to-sites", "from-sites"] = param("to-sites", "the way along one-way edges")
    component: Literal["all", "largest", "strong"] = param(
        "all", "keep the network's largest connected, or strongly connected, part"
    )

    open: File = param(None, "a file of sites that are open already")
    closed: File = param(None, "a file of sites that may not be opened")
    header: int | None = param(None, "the line of a table's header, or 0 if it has none", least=0)
    transpose: bool | None = param(None, "whether a table of costs has the sites first")
    crs: str | None = param(None, "the coordinate system of files that name none: EPSG:27700")
    layer: str | None = param(None, "the layer of a GeoPackage or of a zip of shapefiles")
    sheets: dict[str, str] = param({}, "a companion's sheet, as in data.sheets.sites=Depots")
    layers: dict[str, str] = param({}, "a companion's layer, as in data.layers.sites=depots")
    rounding: Rounding | None = param(None, "of computed distances; by default the format's rule")

    def __post_init__(self) -> None:
        super().__post_init__()
        for group in ("sheets", "layers"):
            for name in getattr(self, group):
                if name not in self.files():
                    raise InputError(f"data.{group}.{name} is set, but data.{name} names no file")

    def require_roles(self, further: Collection[str]) -> None:
        """Refuse a role in `columns` that is neither loclab's own nor one of these."""
        for role in self.columns:
            if role not in (known := (*_ROLES, *further)):
                raise unknown("setting", role, known, "data.columns")

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """From the `data.*` settings as a user gives them."""
        for key in values:
            if key in _ROLES and key not in parameters(cls):
                raise InputError(f"data.{key} is no setting; did you mean 'data.columns.{key}'?")
        return build(cls, values, "data")

    def files(self) -> dict[str, Path]:
        """The companion files that are given, by the name of their setting."""
        hints = typing.get_type_hints(DataSettings, include_extras=True)
        given = {name: getattr(self, name) for name, hint in hints.items() if hint == File}
        return {name: Path(path).expanduser() for name, path in given.items() if path}

    def within(self, folder: Path) -> Self:
        """These settings with their files looked for from `folder` first."""
        paths: dict[str, Any] = {name: locate(path, folder) for name, path in self.files().items()}
        return dataclasses.replace(self, **paths)


@dataclass(frozen=True)
class Companion:
    """What a second file is read for."""

    setting: str
    """The field of DataSettings that names the file, such as `sites`."""
    ids: Collection[str]
    """The ids in the main file, to which it may refer."""
    by_place: bool
    """Whether its points, if they have coordinates, need not refer to those ids."""
    hints: Mapping[str, str]
    """Headers that were named for another file, and serve here too if this one has them."""
    crs: str | None = None
    """The coordinate system of the main file, if it is known."""
    taken: Collection[str] = ()
    """The sheets or layers of this very file that are already read for something else."""


class Sheet(Protocol):
    """A header over rows of text."""

    @property
    def header(self) -> Sequence[str]: ...

    @property
    def cells(self) -> Any:
        """A two-dimensional array of trimmed text."""

    def keeping(self, rows: Sequence[int]) -> Self: ...

    def numbers(self, column: int, *, signed: bool = False) -> Floats:
        """Raises InputError with the place of a cell that is no number."""


class Reader(ABC):
    """A file format."""

    name: ClassVar[str]
    has_columns: ClassVar[bool] = False
    """Whether it heeds `data.columns`, which is otherwise refused."""
    last_resort: ClassVar[bool] = False
    """Whether it recognises so much that every other reader must be asked first."""

    @abstractmethod
    def recognises(self, source: Source) -> bool:
        """Whether the file is meant to be in this format, even if it is malformed."""

    @abstractmethod
    def read(self, source: Source, settings: DataSettings) -> Dataset:
        """The file's content. Raises `source.error(...)` for a malformed one."""

    def read_companion(self, source: Source, settings: DataSettings, use: Companion) -> Dataset:
        """A file that goes with another: its points as `clients`, or its zones as `forbidden`."""
        return self.read(source, settings)

    def read_sheet(self, source: Source, settings: DataSettings) -> Sheet:
        """The file as a bare table, such as one of best-known values."""
        raise source.error("expected a table, in CSV or xlsx")
