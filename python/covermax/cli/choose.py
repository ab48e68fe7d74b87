"""The commands that choose sources."""

from typing import Annotated

from .. import comparison, selection
from ..display import Table
from ..errors import CovermaxError
from ..query import ALGORITHMS
from .options import Budget, Down, Input, Output, TermOptions, option


def select(
    *,
    source: Input,
    budget: Budget = None,
    algorithm: Annotated[str | None, option(f"One of {', '.join(ALGORITHMS)}.", "NAME")] = None,
    down: Down = None,
    explain: Annotated[
        bool, option("Say why each other source was left out.", None, "--explain")
    ] = False,
    terms: TermOptions,
    output: Output,
) -> None:
    """Choose the sources that cover the most within a budget."""
    if explain and output.csv:
        raise CovermaxError("--explain goes with text or --json, not --csv")
    catalog = source.read()
    result = selection.select(
        catalog, budget, algorithm, down=down or (), **terms.for_catalog(catalog)
    )
    output.show(result, {"left_out": dict(result.left_out)} if explain else None)
    if explain and result.left_out and not output.json:
        print(f"\n{Table(['left out', 'why'], list(result.left_out.items())).text()}")


def compare(
    *,
    source: Input,
    budget: Budget = None,
    algorithm: Annotated[list[str] | None, option("Only this one. Repeatable.", "NAME")] = None,
    down: Down = None,
    terms: TermOptions,
    output: Output,
) -> None:
    """Show every algorithm beside the optimum."""
    catalog = source.read()
    output.show(
        comparison.compare(
            catalog, budget, algorithm, down=down or (), **terms.for_catalog(catalog)
        )
    )
