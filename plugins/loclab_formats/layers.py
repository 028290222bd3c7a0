"""GeoPackages and shapefiles, through GDAL.

GDAL would follow addresses and references to other files, so it is only ever shown a private
copy of a file that has the signature of one of these two formats.
"""

import io
import math
import tempfile
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from loclab import Companion, Dataset, DataSettings, InputError, Reader, Source
from loclab_formats.cells import parts
from loclab_formats.cells.table import Table, require_cells
from loclab_formats.shapes.layer import Layer
from loclab_formats.tabular import columns_for, read_features

_SQLITE, _SHAPEFILE, _ZIP = b"SQLite format 3\0", b"\0\0\x27\x0a", b"PK\x03\x04"
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_NOT_DATA = ("layer_styles", "qgis_projects")


class _Attributes(Table):
    unit = "feature"


class _Stored(NamedTuple):
    path: Path
    layer: str | None
    encoding: str | None = None


class _GdalReader(Reader):
    has_columns = True

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        return read_features(_layer(source, settings, None), None)

    def read_companion(self, source: Source, settings: DataSettings, use: Companion) -> Dataset:
        return read_features(_layer(source, settings, use), use)


class GeoPackage(_GdalReader):
    """A layer of points, lines or polygons, or a plain table, from a .gpkg file."""

    name = "geopackage"

    def recognises(self, source: Source) -> bool:
        return source.content.startswith(_SQLITE) or ".gpkg" in _zipped_suffixes(source)


class Shapefile(_GdalReader):
    """A .shp file with its .shx, .dbf and .prj beside it, or a zip of such."""

    name = "shapefile"

    def recognises(self, source: Source) -> bool:
        return source.content.startswith(_SHAPEFILE) or ".shp" in _zipped_suffixes(source)


def _layer(source: Source, settings: DataSettings, use: Companion | None) -> Layer:
    import pyogrio.raw
    import shapely

    with tempfile.TemporaryDirectory() as folder, _refusing_damage(source):
        stored = dict(_copied(source, Path(folder), settings))
        if not stored:
            raise source.error("there is no layer in it")
        name, *others = names = parts.candidates(source, "layer", list(stored), settings, use)
        if others:
            raise parts.which(source, "layer", names, use)
        path, layer, encoding = stored[name]
        meta, _, blobs, fields = pyogrio.raw.read(
            path, layer=layer, encoding=encoding, force_2d=True, datetime_as_string=True
        )
        count = len(blobs if blobs is not None else fields[0])
        shapes = (
            np.full(count, None) if blobs is None else shapely.from_wkb(blobs, on_invalid="fix")
        )
    if not count:
        raise source.error(f"the layer '{name}' has no features")
    if len(stored) > 1:
        source.note(f"the layer '{name}' is read")
    require_cells(source, count * len(fields))
    cells = np.array([_texts(field) for field in fields], dtype="T").reshape(len(fields), count).T
    lines = np.arange(1, count + 1)
    table = _Attributes(source, list(meta["fields"]), cells, lines, native_points=True, part=name)
    crs = None if "Undefined" in (meta["crs"] or "")[:40] else meta["crs"]
    return Layer(columns_for(table, settings, use), shapes, crs, settings)


def _texts(field: Any) -> list[str]:
    """GDAL gives whole numbers as floats once one of them is null."""
    if field.dtype == np.float32:
        field = field.astype(str).astype(np.float64)
    return [
        ""
        if value is None or (isinstance(value, float) and math.isnan(value))
        else str(value).removesuffix(".0")
        if isinstance(value, float)
        else str(value).strip()
        for value in field.tolist()
    ]


def _copied(source: Source, folder: Path, settings: DataSettings) -> Iterator[tuple[str, _Stored]]:
    """Put the file's layers in the folder, under names of our own."""
    import pyogrio

    files = _members(source)
    for number, (name, content) in enumerate(files.items()):
        stem, path = name.with_suffix(""), folder / f"{number}{name.suffix}"
        if name.suffix == ".gpkg" and content.startswith(_SQLITE):
            path.write_bytes(content)
            if log := files.get(name.with_suffix(".gpkg-wal")):  # Edits that QGIS has not folded in
                path.with_suffix(".gpkg-wal").write_bytes(log)
            if content[68:70] != b"GP":
                raise source.error("this is an SQLite database, but no GeoPackage")
            for layer, _ in pyogrio.list_layers(path).tolist():
                if layer not in _NOT_DATA:
                    yield layer, _Stored(path, layer)
        elif name.suffix == ".shp" and content.startswith(_SHAPEFILE):
            beside = {suffix: files.get(name.with_suffix(suffix)) for suffix in _SIDECARS}
            if lacking := [suffix for suffix in (".shx", ".dbf") if not beside[suffix]]:
                raise source.error(f"a shapefile needs its {stem.name}{lacking[0]} beside it")
            if 2 * int.from_bytes(content[24:28]) > len(content):
                raise source.error(f"{name.name} is cut short")
            for suffix, data in {".shp": content, **beside}.items():
                if data:
                    path.with_suffix(suffix).write_bytes(data)
            alone = sum(other.name == name.name for other in files) == 1
            encoding = settings.encoding or _undeclared_encoding(source, beside)
            yield stem.name if alone else str(stem), _Stored(path, None, encoding)


def _members(source: Source) -> dict[PurePosixPath, bytes]:
    """The file with those that belong to it, by their names with the suffix in lower case."""

    def named(name: str) -> PurePosixPath:
        path = PurePosixPath(name)
        return path.with_suffix(path.suffix.lower())

    if source.content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            source.require_size(sum(member.file_size for member in archive.infolist()))
            return {
                named(name): archive.read(name)
                for name in archive.namelist()
                if named(name).suffix in (".shp", ".gpkg", *_SIDECARS)
            }
    own = ".gpkg" if source.content.startswith(_SQLITE) else ".shp"
    stem = Path(source.path.name.removesuffix(".gz")).stem
    beside = {
        named(path.name): Source(path).content
        for path in source.path.parent.iterdir()
        if path.stem == stem and path.suffix.lower() in (*_SIDECARS, ".gpkg-wal")
    }
    return {**beside, PurePosixPath(stem + own): source.content}


def _undeclared_encoding(source: Source, beside: Mapping[str, bytes | None]) -> str | None:
    """The encoding of a table that names none. GDAL would take it for Latin-1."""
    table = beside[".dbf"] or b""
    if beside[".cpg"] or table[29:30] not in (b"\0", b"\x57"):
        return None
    start = int.from_bytes(table[8:10], "little")
    text = b" ".join([*(table[at : at + 11] for at in range(32, start - 1, 32)), table[start:]])
    return source.encoding_of(text)


def _zipped_suffixes(source: Source) -> set[str]:
    if not source.content.startswith(_ZIP):
        return set()
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            return {PurePosixPath(name).suffix.lower() for name in archive.namelist()}
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return {".shp"} if source.suffix == ".zip" else set()


@contextmanager
def _refusing_damage(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # GDAL, GEOS and zipfile each have their own
        raise source.error(f"the file is damaged, or is no GIS layer ({error})") from None
