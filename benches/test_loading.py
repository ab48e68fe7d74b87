"""Reading a long table with string IDs, against polars reading and dictionary-encoding it."""

import covermax as cm
import isolated
import numpy as np
import polars as pl
import pytest


@pytest.fixture(
    scope="module", params=[(10**6, 5), (3 * 10**6, 5), (10**7, 5), (10**7, 100)], ids=str
)
def table(request, tmp_path_factory):
    """200 sources, and objects that each come up about `repeats` times."""
    (rows, repeats), rng = request.param, np.random.default_rng(0)
    frame = pl.DataFrame(
        {"source": rng.integers(0, 200, rows), "object": rng.integers(0, rows // repeats, rows)}
    )
    path = tmp_path_factory.mktemp("tables") / "memberships.csv"
    frame.select(
        source=pl.format("vendor-{}", "source"), object=pl.format("10.1000/doc.{}", "object")
    ).write_csv(path)
    yield f"{rows:,} rows, {rows // repeats:,} objects", path
    path.unlink()


def with_polars(path):
    categorical = {name: pl.Categorical(pl.Categories.random()) for name in ("source", "object")}
    return pl.read_csv(path, infer_schema=False).cast(categorical)["source"].n_unique()


def with_polars_at_once(path):
    categorical = {name: pl.Categorical(pl.Categories.random()) for name in ("source", "object")}
    return pl.read_csv(path, schema=categorical)["source"].n_unique()


def covermax(path):
    return len(cm.read(path))


@pytest.mark.parametrize("contender", [covermax, with_polars, with_polars_at_once])
def test_loading(race, table, contender):
    shape, path = table
    assert race("long table", shape, contender.__name__, lambda: contender(path), rounds=3) == 200


def test_memory(note, table):
    shape, path = table
    sources, _, peak = isolated.measure(covermax, path)
    note(f"long table, {shape} ({path.stat().st_size / 1e6:.0f} MB): peak {peak / 1e6:,.0f} MB")
    assert sources == 200
