"""The report's charts, drawn again with matplotlib."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Chart = Mapping[str, Any]

MARKERS = {
    "none": "",
    "dot": "o",
    "cross": "x",
    "square": "s",
    "triangle": "^",
    "diamond": "D",
    "plus": "+",
    "ring": "o",
}


def _values(layer: Chart, axis: str) -> NDArray[np.float64]:
    return np.array([np.nan if value is None else float(value) for value in layer[axis]])


def _set_axis(axes: Any, chart: Chart, name: str) -> tuple[float, float]:
    """Returns its ends, which also stand for the infinite coordinates."""
    from matplotlib.ticker import MaxNLocator

    axis = chart[name]
    getattr(axes, f"set_{name}label")(axis["label"], parse_math=False)
    if name == "y" and chart["rows"]:
        axes.set_yticks(range(len(chart["rows"])), chart["rows"], parse_math=False)
        axes.set_ylim(len(chart["rows"]) - 0.5, -0.5)
        return -0.5, len(chart["rows"]) - 0.5
    values = np.concatenate([axis["covers"], *(_values(layer, name) for layer in chart["layers"])])
    values = values[np.isfinite(values) & ((values > 0) | (not axis["logarithmic"]))]
    places = np.log(values) if axis["logarithmic"] else values
    low, high = (places.min(), places.max()) if len(places) else (0.0, 1.0)
    ends = np.array([low, high]) + np.array([-1, 1]) * (0.04 * (high - low) or 0.5)
    if axis["logarithmic"]:
        getattr(axes, f"set_{name}scale")("log")
        ends = np.exp(ends)
    elif axis["whole_numbers"]:
        getattr(axes, f"{name}axis").set_major_locator(MaxNLocator(integer=True))
    getattr(axes, f"set_{name}lim")(*ends)
    return ends[0], ends[1]


def _draw_layer(axes: Any, layer: Chart, x: NDArray[np.float64], y: NDArray[np.float64]) -> None:
    style = {"color": layer["color"], "label": layer["label"].replace("$", r"\$") or None}
    if layer["shape"] == "boxes":
        axes.bar(x[::2], y[1::2] - y[::2], x[1::2] - x[::2], y[::2], align="edge", **style)
        return
    if layer["shape"] in ("segments", "dashes"):
        # A gap after every second point parts the strokes.
        x, y = (np.insert(values, np.arange(2, len(values), 2), np.nan) for values in (x, y))
    axes.plot(
        x,
        y,
        linestyle={"points": "", "dashes": "--"}.get(layer["shape"], "-"),
        linewidth=1.4 * layer["weight"],
        marker=MARKERS[layer["marker"]],
        markersize=5 * layer["weight"],
        fillstyle="full" if layer["marker"] in ("dot", "square") else "none",
        **style,
    )


def draw(chart: Chart, axes: Any = None) -> Any:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(layout="constrained")[1]
    x_ends, y_ends = _set_axis(axes, chart, "x"), _set_axis(axes, chart, "y")
    for layer in chart["layers"]:
        _draw_layer(axes, layer, _values(layer, "x").clip(*x_ends), _values(layer, "y").clip(*y_ends))
    axes.set_title(chart["title"], parse_math=False)
    if chart["is_map"]:
        axes.set_aspect("equal")
    if any(layer["label"] for layer in chart["layers"]):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return axes
