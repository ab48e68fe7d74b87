"""Choosing sources with one algorithm."""

from typing import Unpack

from .amounts import Number
from .catalog import Catalog
from .prices import Names
from .query import Query, Terms, check_algorithm
from .results import Selection


def select(
    catalog: Catalog,
    budget: Number | None = None,
    algorithm: str | None = None,
    *,
    down: Names = (),
    **terms: Unpack[Terms],
) -> Selection:
    """Choose the sources that cover the most within `budget`."""
    query = Query(catalog, budget, **terms)
    algorithm = algorithm or ("exhaustive" if len(catalog) <= 20 else "greedy")
    return query.run(check_algorithm(algorithm), catalog._prices.positions(down, "down"))
