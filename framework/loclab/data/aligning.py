"""Bringing the places of all the files into one coordinate system: the first that is named."""

import dataclasses

import numpy as np

from loclab.core.errors import InputError
from loclab.data.dataset import Dataset
from loclab.data.geography import on_the_globe
from loclab.data.reader import DataSettings
from loclab.data.systems import ruler_for, system


def declare(data: Dataset, settings: DataSettings) -> None:
    """Apply `data.crs` and `data.coordinates` to the places of a file that names no system."""
    for kind, points in data.located().items():
        if points.crs:
            if settings.crs and not settings.files() and points.crs != system(settings.crs).name:
                title = system(points.crs).title
                data.notes.append(f"Warning: data.crs is not used, as the file is in {title}.")
            continue
        if settings.crs and (system(settings.crs).kind == "geographic" or not points.geographic):
            points = points.in_system(settings.crs)
        elif settings.coordinates:
            geographic = settings.coordinates == "geographic"
            if geographic and not on_the_globe(np.asarray(points.xy)):
                raise InputError("the coordinates are too large to be degrees")
            points = dataclasses.replace(points, geographic=geographic)
        data.put(kind, points)


def bring(part: Dataset, data: Dataset) -> None:
    """Convert a companion's places to the system of those that are read already."""
    if part.crs and data.crs and part.crs != data.crs:
        titles = f"from {system(part.crs).title} to {system(data.crs).title}"
        part.notes.append(f"The coordinates of {part.source} are converted {titles}.")
        for kind, points in part.located().items():
            part.put(kind, points.to_system(data.crs))


def settle(data: Dataset, settings: DataSettings) -> None:
    """Give all places one ruler. Plane coordinates without a system share that of the others."""
    layers = data.located()
    if settings.coordinates == "plane":
        for kind, points in layers.items():
            crs = None if points.geographic or points.ruler else points.crs
            data.put(kind, dataclasses.replace(points, geographic=False, crs=crs, ruler=None))
        return
    flat = {kind: points for kind, points in layers.items() if not points.geographic}
    if not (crs := next((points.crs for points in flat.values() if points.crs), None)):
        return
    known, ruler = system(crs), ruler_for(crs, np.vstack([np.asarray(p.xy) for p in flat.values()]))
    for kind, points in flat.items():
        if not points.crs:
            data.notes.append(f"The {kind} name no system, and are taken to be in {known.title}.")
        data.put(kind, dataclasses.replace(points, crs=crs, ruler=ruler))
    remedy = "data.coordinates=plane takes the coordinates as they are"
    if ruler and ruler.stretched:
        data.notes.append(
            f"{known.title} distorts distances here, so they are measured on the ground, "
            f"in metres; {remedy}."
        )
    elif ruler:
        units = known.unit.replace("foot", "feet")
        data.notes.append(
            f"Warning: {known.title} is in {units}, but distances and radii are in metres, "
            f"{known.size:.4g} to the {known.unit}; {remedy}."
        )
