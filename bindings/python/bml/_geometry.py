"""Locations and outlines from a GeoSeries."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import LentColumn


def is_in_degrees(geometry: Any) -> bool:
    return geometry.crs is not None and bool(geometry.crs.is_geographic)


def centers(geometry: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The points, or the centroids of other shapes. A row without a shape has NaN."""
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
