"""File readers: a module for each format, over the subpackages that they share."""

from loclab import hookimpl
from loclab_formats.capacitated import Holmberg, Lorena, Warehouses
from loclab_formats.delimited import Csv
from loclab_formats.dimacs import Dimacs
from loclab_formats.geojson import GeoJson
from loclab_formats.graphml import GraphMl
from loclab_formats.layers import GeoPackage, Shapefile
from loclab_formats.native import NativeJson
from loclab_formats.orlib import OrLibrary
from loclab_formats.osrm import Osrm
from loclab_formats.sobolev import Sobolev
from loclab_formats.tntp import Tntp
from loclab_formats.tsplib import Tsplib
from loclab_formats.workbook import Workbook


@hookimpl
def register_readers() -> list[type]:
    return [
        *(GeoPackage, Shapefile, Workbook, GeoJson, Osrm, NativeJson, GraphMl),
        *(Tntp, Dimacs, Sobolev, Tsplib, OrLibrary, Warehouses, Holmberg, Lorena, Csv),
    ]
