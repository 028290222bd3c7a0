"""Renders a problem's Drawing."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import offset_copy

from loclab.core.drawing import Discs, Drawing, Layer, Markers, Rectangles, Segments
from loclab.report import date_line, style

_COLOURS = {
    "primary": style.BLUE,
    "rival": style.VERMILION,
    "good": style.GREEN,
    "alert": style.PINK,
    "plain": "#555555",
    "faint": "#B0B0B0",
}
_SHAPES = {"dot": "o", "square": "s", "triangle": "^", "star": "*", "cross": "X"}
_AREAS = {"dot": 30, "square": 80, "triangle": 110, "star": 280, "cross": 80}
_MOST_NAMES = 40
_MOST_VECTORS = 5000
"""A larger layer is kept as pixels, so that an SVG or PDF stays small."""


def write_map(drawing: Drawing, title: str, path: Path) -> None:
    with style.styled():
        style.save(map_figure(drawing, title), path)


def map_figure(drawing: Drawing, title: str) -> Figure:
    figure = Figure(figsize=(8.8, 7.5))
    axes = figure.subplots()
    weights = [each.weights for each in drawing.layers if isinstance(each, Markers)]
    weighed = np.concatenate([[], *(each for each in weights if each is not None)])
    layers = date_line.arranged(drawing.layers) if drawing.axes == "geographic" else drawing.layers
    legend = {}
    for depth, layer in enumerate(layers, 1):
        key = _draw(axes, layer, depth, weighed)
        if key and layer.label:
            legend[style.printable(layer.label)] = key
    _frame(axes, drawing)
    axes.set_title(style.printable(title, 90))
    if legend:
        under_the_labels = offset_copy(axes.transAxes, figure, y=-32, units="points")
        below: Any = {"bbox_to_anchor": (0.5, 0), "bbox_transform": under_the_labels}
        axes.legend(list(legend.values()), list(legend), loc="upper center", ncols=3, **below)
    return figure


def _draw(axes: Axes, layer: Layer, depth: int, weighed: Any) -> Any:
    """Draw a layer, and return its key for the legend, or None if it is empty."""
    colour = _COLOURS[layer.tone]
    match layer:
        case Markers() if len(layer.xy):
            return _markers(axes, layer, depth, weighed)
        case Segments() if len(layer.starts):
            width = 2.6 if layer.bold else 0.8
            lines = LineCollection(
                _strokes(layer),
                colors=colour,
                linewidths=width,
                capstyle="round",
                zorder=depth,
                rasterized=len(layer.starts) > _MOST_VECTORS,
            )
            axes.add_collection(lines)
            return Line2D([], [], color=colour, linewidth=width)
        case Discs() if len(layer.radii):
            circles = map(Circle, layer.centres, layer.radii)
            return _areas(axes, list(circles), colour, depth, opacity=0.06)
        case Rectangles() if len(layer.corners):
            boxes = [Rectangle((x0, y0), x1 - x0, y1 - y0) for x0, y0, x1, y1 in layer.corners]
            return _areas(axes, boxes, colour, depth, opacity=0.25)
    return None


def _strokes(layer: Segments) -> list[Any]:
    """A path for each segment would take most of the time, so many share one, with gaps."""
    if len(layer.starts) <= _MOST_VECTORS:
        return list(np.stack([layer.starts, layer.ends], axis=1))
    lifted = np.stack([layer.starts, layer.ends, np.full(layer.ends.shape, np.nan)], axis=1)
    return [each.reshape(-1, 2) for each in np.array_split(lifted, len(lifted) // 100)]


def _markers(axes: Axes, layer: Markers, depth: int, weighed: Any) -> Line2D:
    colour, shape, count = _COLOURS[layer.tone], _SHAPES[layer.shape], len(layer.xy)
    crowd = max(count, len(weighed) if layer.weights is not None else 0)
    area = _AREAS[layer.shape] * np.clip((40 / crowd) ** 0.5, 0.03, 1)
    if layer.weights is not None and np.ptp(weighed) > 0:
        area = area * (0.3 + 3 * layer.weights / weighed.max())
    axes.scatter(
        layer.xy[:, 0],
        layer.xy[:, 1],
        area,
        color=colour,
        marker=shape,
        edgecolors="white" if layer.shape == "dot" else "black",
        linewidths=0.6 if count < 500 else 0,
        zorder=depth,
        rasterized=count > _MOST_VECTORS,
    )
    if len(layer.names) <= _MOST_NAMES:
        halo = [withStroke(linewidth=2.5, foreground="white")]
        for name, place in zip(layer.names, layer.xy, strict=False):
            text = style.printable(name, 30)
            beside: Any = {"xytext": (6, 6), "textcoords": "offset points", "fontsize": 8}
            axes.annotate(text, place, path_effects=halo, zorder=100, **beside)
    return Line2D([], [], color=colour, marker=shape, linestyle="", markersize=7)


def _areas(axes: Axes, shapes: list[Any], colour: str, depth: int, opacity: float) -> Patch:
    look: Any = {"facecolor": to_rgba(colour, opacity), "edgecolor": to_rgba(colour, 0.6)}
    axes.add_collection(PatchCollection(shapes, linewidth=0.6, zorder=depth, **look))
    return Patch(**look)


def _frame(axes: Axes, drawing: Drawing) -> None:
    axes.autoscale_view()
    # A row of points would otherwise leave a frame with no height.
    across, up = np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())
    slender = min(across, up) < 0.25 * max(across, up)
    axes.ticklabel_format(useOffset=False, style="plain")
    aspect = 1.0
    if drawing.axes == "geographic":
        aspect = 1 / max(np.cos(np.radians(np.mean(axes.get_ylim()))), 0.1)
        axes.set(xlabel="longitude", ylabel="latitude")
        axes.xaxis.set_major_formatter(FuncFormatter(date_line.longitude_label))
    axes.set_aspect(aspect, adjustable="datalim" if slender else "box")
    if drawing.axes == "layout":
        axes.set(
            xticks=[], yticks=[], xlabel="laid out from distances: the data has no coordinates"
        )
        axes.spines[:].set_visible(False)
