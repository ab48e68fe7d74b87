"""Choosing sources with one algorithm."""

from typing import Unpack

from .amounts import Number
from .catalog import Catalog
from .overlap.model import OverlapModel
from .prices import Names
from .query import Query, Terms
from .results import Selection


def select(
    catalog: Catalog | OverlapModel,
    budget: Number | None = None,
    algorithm: str | None = None,
    *,
    down: Names = (),
    **terms: Unpack[Terms],
) -> Selection:
    """Choose the sources that cover the most within `budget`."""
    query = Query(catalog, budget, **terms)
    if algorithm is None:
        algorithm = "best" if query.model is None else "super"
    query.check_can_plan(algorithm)
    return query.run(algorithm, catalog._prices.positions(down, "down"))
