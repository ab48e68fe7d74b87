"""The paper's five algorithms and the optimum, on ten sources over 10^8 objects."""

from decimal import Decimal

import covermax as cm
import numpy as np
import pytest
from peers import enumerate_subsets, random_sources

ALGORITHMS = ["simple", "careful", "ratio", "dominating", "super", "exhaustive"]


@pytest.fixture(scope="module", params=[0, 1, 2])
def sources(request):
    return f"seed {request.param}", *random_sources(np.random.default_rng(request.param), 10, 10**8)


def catalog_of(bitmaps, cents):
    costs = {str(index): Decimal(cost) / 100 for index, cost in enumerate(cents)}
    return cm.Catalog(dict(zip(costs, bitmaps, strict=True)), costs, universe=10**8)


def test_loading(race, sources):
    seed, bitmaps, cents = sources
    catalog = race(
        "loading", f"10^8 objects, {seed}", "covermax", lambda: catalog_of(bitmaps, cents), 3
    )
    assert list(catalog.sizes.values()) == [len(bitmap) for bitmap in bitmaps]


@pytest.mark.parametrize("limit", [7, 15])
@pytest.mark.parametrize("contender", ["covermax", "pyroaring"])
def test_optimum(race, sources, limit, contender):
    seed, bitmaps, cents = sources
    catalog = catalog_of(bitmaps, cents)
    runs = {
        "covermax": lambda: cm.compare(catalog, limit, ALGORITHMS)["exhaustive"].covered,
        "pyroaring": lambda: enumerate_subsets(bitmaps, cents, 100 * limit),
    }
    covered = race(f"enumeration at limit {limit}", seed, contender, runs[contender])
    assert covered == runs["covermax"]()
