"""Locations and outlines from a GeoSeries."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import LentColumn


def is_in_degrees(geometry: Any) -> bool:
    return geometry.crs is not None and bool(geometry.crs.is_geographic)


def _is_projected(geometry: Any) -> bool:
    return geometry.crs is not None and bool(geometry.crs.is_projected)


def _degrees_of(east: Any, north: Any, crs: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    import pyproj

    # The angles stay on the projection's own datum, so no grid of shifts is needed.
    longitude, latitude = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(east, north)
    degrees = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)
    return longitude * degrees, latitude * degrees


def distorted_unit(geometry: Any) -> float | None:
    """The meters in a unit of a projection that is over 5% from true scale at an edge of the data, or else None."""
    if not _is_projected(geometry):
        return None
    points = np.column_stack(centers(geometry))
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) == 0:
        return None
    meters = float(geometry.crs.axis_info[0].unit_conversion_factor)
    edges = np.repeat(points[[*points.argmin(axis=0), *points.argmax(axis=0)]], 4, axis=0)
    # Each edge takes a step of 100 m in four directions.
    angles = np.tile(np.arange(4) * np.pi / 4, 4)
    ends = edges + 100 / meters * np.column_stack([np.cos(angles), np.sin(angles)])
    starts = _degrees_of(edges[:, 0], edges[:, 1], geometry.crs)
    lengths = geometry.crs.get_geod().inv(*starts, *_degrees_of(ends[:, 0], ends[:, 1], geometry.crs))[2]
    return meters if np.any(np.abs(lengths / 100 - 1) > 0.05) else None


def centers(geometry: Any, on_globe: bool = False) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The points, or the centroids of other shapes, in degrees if `on_globe`. A row without a shape has NaN."""
    import shapely

    shapes = np.array(geometry.values, dtype=object)
    is_geographic = is_in_degrees(geometry)
    if is_geographic:
        # A shape across 180 degrees is put together east of it.
        bounds = shapely.bounds(shapes)
        is_split = (bounds[:, 2] - bounds[:, 0] > 180) & (bounds[:, 1] > -89.9) & (bounds[:, 3] < 89.9)
        shapes[is_split] = shapely.transform(shapes[is_split], lambda xy: xy + (xy[:, :1] < 0) * [360, 0])
    points = np.where(shapely.is_empty(shapes), None, shapes)  # type: ignore[call-overload]
    is_shape = shapely.get_type_id(points) > 0
    points[is_shape] = shapely.centroid(points[is_shape])
    east, north = shapely.get_x(points), shapely.get_y(points)
    if on_globe and _is_projected(geometry):
        return _degrees_of(east, north, geometry.crs)
    return np.where(is_geographic & is_shape & (east > 180), east - 360, east), north


def has_polygons(geometry: Any) -> bool:
    return geometry is not None and bool(geometry.geom_type.isin(["Polygon", "MultiPolygon"]).any())


def vertices(geometry: Any) -> list[LentColumn]:
    """The row, the ring and the coordinates of each vertex of the polygons."""
    import shapely

    parts, row_of_part = shapely.get_parts(np.array(geometry.values, dtype=object), return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    columns = {"row": row_of_part[part_of_ring[ring]], "ring": ring, "east": points[:, 0], "north": points[:, 1]}
    return [LentColumn(name, "float64", np.ascontiguousarray(one, dtype=np.float64)) for name, one in columns.items()]
