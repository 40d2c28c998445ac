import pickle
import threading

import numpy as np
import pandas as pd
import pytest
from conftest import read_csv

import bml

CONFIG = {
    "design": {"layout": {"type": "uniform", "n": 200}, "errors": {"lambda": 0.5}, "beta": [1, 2]},
    "methods": ["ols/classical", "pooled/jackknife"],
    "codings": {"count": 5},
    "replications": 12,
    "vary": {"design.errors.lambda": [0, 0.5]},
}


def least_squares(data):
    slope, intercept = np.polyfit(data.x1, data.y, 1)
    return pd.DataFrame({"term": ["(Intercept)", "x1"], "estimate": [intercept, slope], "se": [0.1, 0.1]})


def scattered(scenario, seed):
    random = np.random.default_rng(seed)
    data = pd.DataFrame(random.random((150, 3)), columns=["east", "north", "x1"])
    data["kind"] = random.choice(["a", "b"], 150)
    return data.assign(y=scenario["parameters"]["slope"] * data.x1 + random.normal(size=150))


def estimates_of(study, estimator):
    return study.replications.query("estimator == @estimator and term == 'x1'").estimate.to_numpy()


def test_a_study_gives_the_programs_tables(program, tmp_path):
    folder = program("study", CONFIG)
    study = bml.study(CONFIG)
    study.save(tmp_path / "own")
    for name, table in bml.study(tmp_path / "config.json").tables.items():
        assert (tmp_path / "own" / f"{name}.csv").read_bytes() == (folder / f"{name}.csv").read_bytes()
        pd.testing.assert_frame_equal(bml.load(folder).tables[name], table, check_exact=True)
    np.testing.assert_array_equal(study.performance.value, read_csv(folder / "performance.csv").value)
    assert pickle.loads(pickle.dumps(study)).performance.equals(study.performance)


def test_an_estimator_gets_the_same_data_on_the_callers_thread():
    threads = set()

    def spoiler(data, graph, w, scenario, replication, seed):
        threads.add(threading.get_ident())
        pd.testing.assert_frame_equal(data, bml.simulate(CONFIG, scenario["scenario"], replication), check_exact=True)
        np.testing.assert_allclose(graph @ np.ones(len(data)), 1)
        assert (w.sparse != graph).nnz == 0
        data["y"] = 0
        return {"term": "seed", "estimate": seed}

    study = bml.study(CONFIG, estimators={"spoiler": spoiler, "mine": least_squares}, truth={"seed": 0})
    assert study.errors.message.tolist() == []
    assert threads == {threading.get_ident()}
    np.testing.assert_allclose(estimates_of(study, "mine"), estimates_of(study, "ols"), rtol=1e-10)
    seeds = study.replications.query("term == 'seed'").estimate.tolist()
    assert seeds[:12] == seeds[12:]
    assert len(set(seeds)) == 12
    assert set(study.performance.query("estimator == 'mine' and term == 'x1'").truth) == {2}
    assert "mine/user" in study.plot("coverage").svg
    assert "mine/user" in str(study.summary())


def test_a_generator_replaces_the_design():
    config = {"model": {"formula": "y ~ x1 + kind"}, "methods": CONFIG["methods"], "vary": {"parameters.slope": [1, 3]}}

    def truth(scenario):
        return {"x1": scenario["parameters"]["slope"]}

    study = bml.study(config, generate=scattered, estimators={"mine": least_squares}, truth=truth, replications=60)
    bias = study.performance.query("term == 'x1' and measure == 'bias'")
    assert bias.truth.tolist() == [1, 1, 1, 3, 3, 3]
    assert (bias.value.abs() < 4 * bias.mcse).all()
    assert study.scenarios.n.tolist() == [150, 150]
    again = bml.fit("y ~ x1 + kind", study.data(2, 5), coordinates=["east", "north"], codings={"count": 100})
    assert again.select("pooled").params["x1"] == pytest.approx(estimates_of(study, "pooled")[64], abs=1e-12)


def test_failures_are_counted_and_can_be_replayed():
    def fragile(data, replication):
        return least_squares(data) if replication % 4 else 1 / 0

    with pytest.warns(bml.BmlWarning, match="fragile failed, first in replication 4"):
        study = bml.study(CONFIG, estimators={"fragile": fragile, "silent": lambda data: None})
    errors = study.errors.query("estimator == 'fragile'")
    assert errors.replication.tolist() == [4, 8, 12] * 2
    assert errors.message.iloc[0].startswith("ZeroDivisionError: division by zero (in fragile, line ")
    assert "it returned a NoneType" in study.errors.message[0]
    counts = study.performance.query("measure == 'bias'").groupby("estimator").failed.max()
    assert counts.to_dict() == {"fragile": 3, "ols": 0, "pooled": 0, "silent": 12}
    assert study.replay("fragile", 2, 3).estimate[1] == estimates_of(study, "fragile")[14]
    with pytest.raises(ZeroDivisionError):
        study.replay("fragile", 2, 4)


def test_saved_work_is_resumed_extended_and_merged(tmp_path):
    calls = []

    def counted(data):
        calls.append(1)
        if len(calls) == 10:
            raise KeyboardInterrupt
        return least_squares(data)

    code = {"estimators": {"mine": counted}, "version": "a", "quiet": True}
    with pytest.raises(KeyboardInterrupt):
        bml.study(CONFIG, out=tmp_path / "grown", **code)
    assert len(calls) == 10
    bml.study(CONFIG, out=tmp_path / "grown", **code)
    grown = bml.study(CONFIG, replications=15, out=tmp_path / "grown", **code)
    # The interrupted call is repeated, and perhaps one whose built-in part was under way.
    assert 31 <= len(calls) <= 33
    assert grown.replications.equals(bml.study(CONFIG, replications=15, **code).replications)
    with pytest.raises(bml.InputError, match=r'version" was "a" and is now "b".*force=True'):
        bml.study(CONFIG, out=tmp_path / "grown", **code | {"version": "b"})

    for index in (1, 2):
        assert bml.study(CONFIG, replications=15, shard=f"{index}/2", out=tmp_path / f"part{index}", **code) is None
    assert bml.merge(tmp_path.glob("part*"), tmp_path / "whole").performance.equals(grown.performance)


def test_a_frame_serves_as_the_layout(sales):
    layout = {"type": "file", "file": sales[:300], "id": "id", "coordinates": ["east", "north"]}
    design = {"layout": layout, "predictors": [{"column": "age"}]}
    study = bml.study(design=design, methods=["ols/classical"], replications=3, estimators={"mine": least_squares})
    assert study.data().x1.tolist() == sales.age[:300].tolist()
    np.testing.assert_allclose(estimates_of(study, "mine"), estimates_of(study, "ols"))


def test_code_that_cannot_be_called_is_refused_at_once():
    with pytest.raises(bml.InputError, match="needs the argument weights"):
        bml.study(CONFIG, estimators={"mine": lambda data, weights: None})
    with pytest.raises(bml.InputError, match='named "ols"'):
        bml.study(CONFIG, estimators={"ols": least_squares})


def test_an_estimator_may_give_infinite_limits(tmp_path):
    def anything(data):
        return {"term": "x1", "estimate": 0, "lower": -np.inf, "upper": np.inf}

    for study in (bml.study(CONFIG, estimators={"anything": anything}, out=tmp_path), bml.load(tmp_path)):
        assert (study.replications.query("estimator == 'anything'").lower == -np.inf).all()
        assert study.performance.query("estimator == 'anything' and measure == 'coverage'").value.tolist() == [1, 1]
        assert study.plots
