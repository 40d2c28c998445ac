import datetime
import decimal
import tracemalloc

import geopandas
import libpysal
import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
import shapely
from conftest import DATA, read_csv

import bml

PLACE = {"coordinates": ["east", "north"], "codings": {"count": 10}, "methods": ["besag/jackknife"]}
WALLS = ["wood", "stone", "brick", "unused", "stucdrvt", "partbrk", "metlvnyl", "ccbtile"]


def assert_same(fit, other):
    pd.testing.assert_frame_equal(fit.estimates, other.estimates, check_exact=True)


@pytest.fixture
def typed(sales):
    return sales.assign(
        wall=pd.Categorical(sales.wall, WALLS),
        street=sales.zone.map(lambda zone: "éÖa"[zone % 3]).mask(sales.index == 5),
        rooms=sales.rooms.astype("Int64").mask(sales.index == 7),
        baths=sales.baths.astype("int8"),
        old=(sales.age > 0.5).astype("boolean").mask(sales.index == 9),
        sold=pd.to_datetime(sales.syear.astype(str) + "-01-01 00:30").dt.tz_localize("Asia/Tokyo"),
        id=sales.id + 2**60,
        junk=[[row] for row in sales.index],
    )


def test_every_kind_of_table_gives_the_same_fit(typed, tmp_path):
    formula = "log(price) ~ wall + street + rooms + baths + old + factor(year(sold))"
    fit = bml.fit(formula, typed, id="id", **PLACE)
    assert list(fit.params.index[1:4]) == ["wallstone", "wallbrick", "wallstucdrvt"]
    assert "factor(year(sold))1998" in fit.params
    assert fit.nobs == len(typed) - 3
    typed.to_parquet(tmp_path / "sales.parquet")
    arrow = pyarrow.Table.from_pandas(typed)
    of_polars = polars.from_arrow(arrow).with_columns(polars.col("wall").cast(polars.Enum(WALLS)))
    in_chunks = pyarrow.concat_tables([arrow[:100], arrow[100:]])
    backed_by_arrow = arrow.to_pandas(types_mapper=pd.ArrowDtype).assign(wall=typed.wall)
    of_objects = typed.astype(object).assign(wall=typed.wall)
    for data in (
        arrow,
        in_chunks,
        of_polars,
        of_polars.lazy(),
        tmp_path / "sales.parquet",
        backed_by_arrow,
        of_objects,
    ):
        other = bml.fit(formula, data, id="id", **PLACE)
        assert_same(other, fit)
        assert other.residuals.id.tolist() == fit.residuals.id.tolist()
    with pytest.raises(bml.InputError, match='"junk" has the type'):
        bml.fit("price ~ junk", typed, **PLACE)


@pytest.mark.parametrize("convert", [pd.DataFrame, polars.DataFrame, pyarrow.table])
def test_numbers_are_not_copied_on_the_way_in(convert):
    rows = 200_000
    random = np.random.default_rng(1)
    data = convert({name: random.random(rows) for name in ("east", "north", "x", "y")} | {"id": np.arange(rows)})
    tracemalloc.start()
    peaks = []
    bml.fit("y ~ x", data, id="id", progress=lambda *_: peaks.append(tracemalloc.get_traced_memory()[1]), **PLACE)
    tracemalloc.stop()
    assert peaks[0] < 4 * rows


@pytest.fixture
def columbus():
    return geopandas.read_file(DATA / "columbus.shp")


def fit_crime(data, **settings):
    return bml.fit("CRIME ~ INC", data, **{"codings": {"count": 10}, "spatial_lag": True, "quiet": True} | settings)


def test_points_and_their_reference_system_count(sales):
    points = geopandas.GeoDataFrame(sales, geometry=shapely.points(sales[["east", "north"]]), crs=2834)
    settings = PLACE | {"coordinates": None}
    fit = bml.fit("log(price) ~ age", points, **settings)
    assert_same(fit, bml.fit("log(price) ~ age", sales, **PLACE))
    degrees = points.to_crs(4326)
    assert bml.fit("log(price) ~ age", degrees, **settings).details["geographic"]
    moved = points[:20].assign(geometry=points.geometry[:20].translate(5, 5))
    np.testing.assert_allclose(fit.predict(moved.to_crs(4326)), fit.predict(moved), atol=1e-4)


def test_web_mercator_is_read_on_the_globe_with_lengths_on_the_ground(sales):
    points = geopandas.GeoDataFrame(sales, geometry=shapely.points(sales[["east", "north"]]), crs=2834)
    mercator, degrees = points.to_crs(3857), points.to_crs(4326)

    def fit(data, radius, **settings):
        neighbors = {"type": "distance", "radius": radius}
        return bml.fit("log(price) ~ age", data, neighbors=neighbors, **PLACE | {"coordinates": None} | settings)

    found, expected = fit(mercator, 200), fit(degrees, 0.2)
    assert found.details["counts"]["edges"] == expected.details["counts"]["edges"]
    assert any("true scale" in note for note in found.details["notes"])
    moved = points[:20].assign(geometry=points.geometry[:20].translate(5, 5))
    np.testing.assert_allclose(found.predict(moved), expected.predict(moved), atol=1e-2)
    assert fit(mercator, 0.2, geographic=True).details["counts"] == found.details["counts"]
    assert fit(mercator, 200, geographic=False).details["counts"]["edges"] < 0.8 * found.details["counts"]["edges"]
    with pytest.raises(bml.InputError, match="true scale"):
        bml.study(design={"layout": {"type": "file", "file": mercator}})


def test_a_shape_across_the_date_line_has_its_center_there():
    boxes = [shapely.box(160 + index % 7, index // 7, 161 + index % 7, index // 7 + 1) for index in range(49)]
    boxes[0] = shapely.MultiPolygon([shapely.box(179, 0, 180, 1), shapely.box(-180, 0, -177, 1)])
    data = geopandas.GeoDataFrame({"y": np.sin(np.arange(49))}, geometry=boxes, crs=4326)
    assert bml.fit("y ~ 1", data, codings={"count": 5}).residuals.east[0] == -179


@pytest.mark.parametrize(("kind", "edges"), [("queen", 118), ("rook", 100)])
def test_contiguity_is_libpysals(columbus, kind, edges):
    fit = fit_crime(columbus, neighbors={"type": kind})
    assert fit.details["counts"]["edges"] == edges
    assert_same(
        fit, fit_crime(columbus, neighbors=libpysal.graph.Graph.build_contiguity(columbus, rook=kind == "rook"))
    )
    assert_same(fit, fit_crime(DATA / "columbus.shp", neighbors={"type": kind}))


def test_weights_in_memory_give_the_fit_of_their_file(tmp_path):
    data = read_csv(DATA / "columbus.csv")
    id_column = data.columns[0]
    w = libpysal.io.open(str(DATA / "columbus.gal")).read()
    fit = fit_crime(data, id=id_column, neighbors={"file": DATA / "columbus.gal", "id": id_column})
    for neighbors in (w, libpysal.graph.Graph.from_W(w), w.sparse, w.sparse.todok()):
        assert_same(fit_crime(data, id=id_column, neighbors=neighbors), fit)
    shuffled = fit_crime(data.sample(frac=1, random_state=1), id=id_column, neighbors=w, out=tmp_path)
    assert_same(shuffled, fit)
    assert bml.load(tmp_path).conf_int(0.1).equals(fit.conf_int(0.1))


def test_their_values_and_directions_count_on_request(columbus):
    import spreg

    w = libpysal.weights.KNN.from_dataframe(columbus, k=4)
    w = libpysal.weights.W(w.neighbors, {unit: [1, 2, 3, 4] for unit in w.neighbors})
    settings = {"methods": ["sar_ml/classical"]}
    with pytest.raises(bml.InputError, match="one direction only"):
        fit_crime(columbus, neighbors=w, **settings)
    plain = fit_crime(columbus, neighbors={"file": w, "directed": False}, **settings)
    assert "weights are not used" in plain.notes[0]
    fit = fit_crime(columbus, neighbors={"file": w, "values": "file", "directed": True}, **settings)
    w.transform = "r"
    theirs = spreg.ML_Lag(columbus[["CRIME"]].to_numpy(), columbus[["INC"]].to_numpy(), w=w)
    np.testing.assert_allclose(fit.params, theirs.betas.ravel(), rtol=1e-5)


def test_the_locations_settle_ids_that_allow_two_readings(columbus):
    graph = libpysal.graph.Graph.build_contiguity(columbus)
    shuffled = columbus.sample(frac=1, random_state=1)
    expected = fit_crime(columbus, id="POLYID", neighbors=graph)
    built_anew = libpysal.graph.Graph.build_contiguity(shuffled.reset_index(drop=True))
    for neighbors in (graph, graph.sparse, {"file": graph, "id": "index"}, built_anew):
        assert_same(fit_crime(shuffled, id="POLYID", neighbors=neighbors), expected)
    assert_same(fit_crime(shuffled.reset_index(), id="POLYID", neighbors=graph), expected)
    with pytest.raises(bml.InputError, match="by position and by its index"):
        fit_crime(pd.DataFrame(shuffled[["CRIME", "INC"]]), neighbors=graph)
    with pytest.raises(bml.InputError, match=r"nearest to each other.*neighbors\.id"):
        fit_crime(shuffled.reset_index(drop=True), neighbors=graph)
    with pytest.raises(bml.InputError, match="49 units and the data 47"):
        fit_crime(columbus[2:].reset_index(drop=True), neighbors=graph)
    with pytest.warns(bml.BmlWarning, match="lacks 2 of the 49"):
        part = fit_crime(columbus[2:], neighbors=graph)
    assert_same(part, fit_crime(columbus[2:], neighbors={"type": "rook"}))
    with pytest.raises(bml.InputError, match="49 units and the data 47"):
        fit_crime(columbus[2:], neighbors=graph.sparse)


@pytest.mark.parametrize(
    ("in_weights", "in_data"),
    [("{:05}".format, int), ("{:05}".format, float), ("{:05}".format, str), (int, "{:05}".format), (str, float)],
)
def test_ids_are_joined_whatever_zeros_stand_in_front(columbus, in_weights, in_data):
    codes = columbus.POLYID + 1000
    graph = libpysal.graph.Graph.build_contiguity(columbus.set_index(codes.map(in_weights)))
    shuffled = columbus.assign(code=codes.map(in_data)).sample(frac=1, random_state=1)
    settings = {"methods": ["sar_2sls/classical"]}
    expected = fit_crime(columbus, neighbors={"type": "rook"}, **settings)
    pd.testing.assert_series_equal(fit_crime(shuffled, id="code", neighbors=graph, **settings).params, expected.params)


def test_a_panels_weights_are_of_its_units():
    states = read_csv(DATA / "produc.csv")
    settings = {"panel": {"unit": "state", "time": "year"}, "codings": {"count": 10}}
    fit = bml.fit("log(gsp) ~ unemp | state", states, neighbors=DATA / "produc.gal", **settings)
    w = libpysal.io.open(str(DATA / "produc.gal")).read()
    shuffled = bml.fit("log(gsp) ~ unemp | state", states.sample(frac=1, random_state=1), neighbors=w, **settings)
    np.testing.assert_allclose(shuffled.estimates.estimate, fit.estimates.estimate, rtol=1e-12)


def test_weights_whose_ids_may_mean_two_things_are_settled_or_refused():
    shapes = geopandas.read_file(DATA / "columbus.shp").sort_values("INC")
    graph = libpysal.graph.Graph.build_contiguity(shapes, rook=False)
    settings = {"neighbors": graph, "spatial_lag": True, "methods": ["sar_2sls/classical"]}
    reset = bml.fit("CRIME ~ INC", shapes.reset_index(drop=True), **settings)
    pd.testing.assert_series_equal(reset.params, bml.fit("CRIME ~ INC", shapes, **settings).params)

    states = pd.read_csv(DATA / "produc.csv").sort_values(["year", "gsp"])
    matrix = libpysal.io.open(str(DATA / "produc.gal")).read().sparse
    with pytest.raises(bml.InputError, match="first rows and by the sorted order"):
        bml.fit("gsp ~ pc", states, panel={"unit": "state", "time": "year"}, neighbors=matrix, codings={"count": 5})


def test_ids_are_found_in_any_column_also_of_a_file(columbus, tmp_path):
    columbus["tract"] = [f"t{number}" for number in columbus.POLYID]
    graph = libpysal.graph.Graph.build_contiguity(columbus.set_index("tract"))
    shuffled = pd.DataFrame(columbus[["CRIME", "INC", "tract"]]).sample(frac=1, random_state=1, ignore_index=True)
    shuffled.to_csv(tmp_path / "rows.csv", index=False)
    settings = {"neighbors": graph, "methods": ["sar_2sls/classical"]}
    for data in (shuffled, tmp_path / "rows.csv"):
        pd.testing.assert_series_equal(fit_crime(data, **settings).params, fit_crime(columbus, **settings).params)
    with pytest.raises(bml.InputError, match="in no column"):
        fit_crime(shuffled.drop(columns="tract"), **settings)


@pytest.mark.filterwarnings("ignore:The weights matrix is not fully connected")
def test_weights_of_the_same_frame_need_no_setting(sales):
    points = geopandas.GeoDataFrame(sales, geometry=shapely.points(sales[["east", "north"]]))[::10]
    kinds = libpysal.weights
    for frame in (points, points.sort_values("price"), points.sort_values("price", ignore_index=True)):
        places = frame[["east", "north"]].to_numpy()
        cells = libpysal.cg.voronoi_frames(places, return_input=False, as_gdf=True)
        for w in (
            kinds.KNN(places, k=1),
            kinds.KNN.from_dataframe(frame, k=8),
            kinds.DistanceBand(places, 4000, silence_warnings=True),
            kinds.Kernel(places, bandwidth=1e6),
            kinds.Queen.from_dataframe(cells, use_index=False),
        ):
            settings = {"codings": {"count": 3}, "methods": ["sar_2sls/classical"], "spatial_lag": True}
            neighbors = {"file": w, "values": "file", "directed": True}
            own, by_position = (
                bml.fit("log(price) ~ age", frame, neighbors=neighbors | more, **settings)
                for more in ({}, {"id": False})
            )
            assert_same(own, by_position)
            assert own.notes == by_position.notes


@pytest.mark.parametrize("kind", ["float32", "Float32", "float[pyarrow]", "object", "float16", "polars"])
def test_a_short_float_is_the_decimal_that_it_shows(sales, kind):
    sales["x"] = np.where(sales.index % 15 == 0, -99.9, sales.age.round(2))
    sales["k"] = sales.index % 5 / 10
    settings = PLACE | {"missing": [-99.9], "filter": "k <= 0.2"}
    short = sales.astype({"x": "float32", "k": "float32"})
    if kind == "object":
        short = short.assign(**{name: pd.Series(list(short[name].to_numpy()), dtype=object) for name in "xk"})
    short = polars.from_pandas(short) if kind == "polars" else short.astype({"x": kind, "k": kind})
    fit = bml.fit("log(price) ~ x", short, **settings)
    assert fit.nobs == ((sales.index % 5 <= 2) & (sales.index % 15 != 0)).sum()
    assert_same(fit, bml.fit("log(price) ~ x", sales, **settings))


def test_no_column_stops_a_fit_that_does_not_use_it(sales):
    # Where rows share their locations, bml looks through all columns for a period.
    sales = pd.concat([sales[:300], sales[:300].assign(price=sales.price[300:600].to_numpy())], ignore_index=True)
    zones = [datetime.timezone(datetime.timedelta(hours=row % 3)) for row in sales.index]
    odd = {
        "offsets": [datetime.datetime(2000 + row % 4, 1, 1, tzinfo=zone) for row, zone in enumerate(zones)],
        "surrogate": [chr(0xDC80 + row % 3) for row in sales.index],
        "date": datetime.date(9999, 12, 31),
        "time": datetime.datetime.max.replace(tzinfo=zones[0]),
        "year": datetime.date.min,
        "huge": 10**400,
        "signal": decimal.Decimal("Infinity"),
        "bytes": b"\xff",
        "complex": 1j,
    }
    frame = sales.assign(**{name: pd.Series(values, sales.index, dtype=object) for name, values in odd.items()})
    frame.columns = pd.Index([*frame.columns[:-1], "name \udc80"], dtype=object)
    expected = bml.fit("price ~ age", sales, **PLACE)
    assert_same(bml.fit("price ~ age", frame, **PLACE), expected)
    far = pyarrow.array(np.full(len(sales), 2**62), pyarrow.timestamp("s", "Mars/Olympus"))
    assert_same(bml.fit("price ~ age", pyarrow.table(sales).append_column("far", far), **PLACE), expected)
    wide = polars.from_pandas(sales).with_columns(wide=polars.lit(2**100, polars.Int128))
    assert_same(bml.fit("price ~ age", wide, **PLACE), expected)
    used = bml.fit("price ~ factor(year(offsets)) + surrogate", frame, filter="date > '2020-01-01'", **PLACE)
    assert len(used.params) == 6


def test_a_folder_keeps_padded_levels_the_positions_and_the_reference_system(tmp_path):
    rows = pd.read_csv(DATA / "lucas.csv")[::30].reset_index(drop=True)
    rows["wall"] = rows["wall"].str.center(9)
    points = geopandas.GeoDataFrame(rows, geometry=geopandas.points_from_xy(rows.east, rows.north), crs=32122)
    fit = bml.fit("log(price) ~ age + wall", points, codings={"count": 5}, out=tmp_path)
    loaded = bml.load(tmp_path)
    pd.testing.assert_series_equal(loaded.params, fit.params)
    np.testing.assert_array_equal(loaded.resid.index, rows.index)
    new = points[:3].set_geometry(points[:3].translate(5, 5))
    pd.testing.assert_series_equal(loaded.predict(new.to_crs(26917)), fit.predict(new), rtol=1e-4)


def test_arrow_categories_keep_their_order_and_wkt_gives_locations():
    rows = pd.read_csv(DATA / "lucas.csv")[::30]
    rows["size"] = pd.Categorical(np.where(rows.TLA > 1300, "high", "low"), ["low", "high"])
    rows["place"] = [
        None,
        *(f"POINT ({east} {north})" for east, north in zip(rows.east[1:], rows.north[1:], strict=True)),
    ]
    rows = pyarrow.Table.from_pandas(rows).to_pandas(types_mapper=pd.ArrowDtype)
    fit = bml.fit("price ~ size", rows, geometry="place", codings={"count": 5})
    assert list(fit.params.index) == ["(Intercept)", "sizehigh"]
    assert fit.nobs == len(rows) - 1
