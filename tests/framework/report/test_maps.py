import numpy as np
import pytest

from loclab import Discs, Drawing, Markers, Rectangles, Segments
from loclab.report.maps import map_figure, write_map

XY = np.array([[0.0, 0], [3, 1], [1, 4]])
LAYERS = [
    Rectangles(np.array([[0.0, 0, 1, 1]]), "zones"),
    Discs(XY, np.ones(3), "discs"),
    Segments(XY[:2], XY[1:], "_links"),
    Markers(XY, "sites", weights=np.array([0.0, 1, 2]), names=["$\\frac$", "<Омск>", "a\x00b"]),
    Markers(XY[:0], "nothing"),
]


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_the_suffix_chooses_the_format(tmp_path, suffix, magic):
    write_map(Drawing(LAYERS, "geographic"), "title", tmp_path / f"map.{suffix}")
    assert (tmp_path / f"map.{suffix}").read_bytes().startswith(magic)


def test_names_stay_text_and_empty_layers_leave_the_legend(tmp_path):
    write_map(Drawing(LAYERS, "layout"), "$a_$", tmp_path / "map.svg")
    svg = (tmp_path / "map.svg").read_text(encoding="utf-8")
    assert all(text in svg for text in ("$a_$", "_links", "zones", "discs"))
    assert "nothing" not in svg and "\x00" not in svg


def test_a_world_map_cuts_links_at_the_date_line_and_keeps_its_legend_clear():
    starts, ends = np.array([[170.0, 0], [-100, -50]]), np.array([[-150.0, 40], [60, 50]])
    figure = map_figure(Drawing([Segments(starts, ends, "links")], "geographic"), "")
    [axes] = figure.axes
    assert [each.tolist() for each in axes.collections[0].get_segments()] == [
        [[-100, -50], [60, 50]],
        [[170, 0], [180, 10]],
        [[-180, 10], [-150, 40]],
    ]
    figure.draw_without_rendering()
    assert axes.get_legend().get_window_extent().y1 <= axes.xaxis.label.get_window_extent().y0


def test_a_region_across_the_date_line_is_drawn_in_one_piece():
    fiji = np.array([[177.0, -18], [-178, -16]])
    zones = Rectangles(np.array([[179.0, -18, -179, -17], [-179, -17, -178, -16]]))
    layers = [Segments(fiji[:1], fiji[1:]), Markers(fiji), zones]
    figure = map_figure(Drawing(layers, "geographic"), "")
    [axes] = figure.axes
    assert np.ptp(axes.get_xlim()) < 6
    assert [np.ptp(link[:, 0]) for link in axes.collections[0].get_segments()] == [5]
    assert [path.get_extents().width for path in axes.collections[2].get_paths()] == [2, 1]
    assert {"179", "\N{MINUS SIGN}179"} <= {label.get_text() for label in axes.get_xticklabels()}
