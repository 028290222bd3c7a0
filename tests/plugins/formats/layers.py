"""GIS files and workbooks, written by the libraries behind QGIS and pandas."""

import warnings

import numpy as np
import openpyxl
import pyogrio.raw
import pyproj
import shapely


def save_layer(path, shapes, crs="EPSG:4326", layer=None, encoding=None, **columns):
    """Add a layer to a file of the format that its suffix names."""
    fields = [
        np.array(each, object if isinstance(each[0], str) else None) for each in columns.values()
    ]
    kind = shapes[0].geom_type if path.suffix == ".shp" else "Unknown"
    how = {"layer": layer, "crs": crs, "geometry_type": kind, "encoding": encoding}
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(str(path), shapely.to_wkb(shapes), fields, list(columns), **how)
    return path


def projected(shapes, crs):
    """Geometries in degrees, in another system."""
    transformer = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    return shapely.transform(
        shapes, lambda xy: np.column_stack(transformer.transform(*xy.T.tolist()))
    )


def save_book(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
