"""Locations and contiguity from a GeoSeries."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._messages import InputError
from ._neighbors import LentLinks


def centers(geometry: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The points, or the centroids of other shapes. A row without a shape has NaN."""
    import shapely

    shapes = np.array(geometry.values, dtype=object)
    is_geographic = geometry.crs is not None and geometry.crs.is_geographic
    if is_geographic:
        # A shape across 180 degrees is put together east of it.
        bounds = shapely.bounds(shapes)
        is_split = (bounds[:, 2] - bounds[:, 0] > 180) & (bounds[:, 1] > -89.9) & (bounds[:, 3] < 89.9)
        shapes[is_split] = shapely.transform(shapes[is_split], lambda xy: xy + (xy[:, :1] < 0) * [360, 0])
    points = np.where(shapely.is_empty(shapes), None, shapes)  # type: ignore[call-overload]
    is_shape = shapely.get_type_id(points) > 0
    points[is_shape] = shapely.centroid(points[is_shape])
    east, north = shapely.get_x(points), shapely.get_y(points)
    return np.where(is_geographic & is_shape & (east > 180), east - 360, east), north


def has_polygons(geometry: Any) -> bool:
    return bool(geometry.geom_type.isin(["Polygon", "MultiPolygon"]).any())


def contiguity(geometry: Any, kind: str, snap: object) -> LentLinks:
    """By the rules of docs/inputs.md: a queen's borders meet, and a rook's along a stretch."""
    import shapely

    if snap is False or (snap and geometry.crs is not None and geometry.crs.is_geographic):
        raise InputError(
            "for a data frame, neighbors.snap must be a distance in projected coordinates. "
            "Leave it out, project the data, or give libpysal's weights as neighbors."
        )
    west, south, east, north = geometry.total_bounds
    extent = max(east - west, north - south)
    gap = max(snap if isinstance(snap, int | float) else 0, 1e-9 * extent)
    borders = shapely.boundary(np.asarray(geometry.values))
    first, second = shapely.STRtree(borders).query(borders, predicate="dwithin", distance=gap)
    first, second = first[first < second], second[first < second]
    if kind == "rook":
        shared = shapely.intersection(borders[first], shapely.buffer(borders, gap, quad_segs=4)[second])
        is_stretch = shapely.length(shared) > max(5 * gap, 1e-6 * extent)
        first, second = first[is_stretch], second[is_stretch]
    return LentLinks.of(np.r_[first, second], np.r_[second, first], np.ones(2 * len(first)))
