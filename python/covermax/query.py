"""The terms of a selection, checked and handed to the core."""

from decimal import Decimal
from typing import TypedDict

from . import _core
from .amounts import Number, exact, fraction, whole
from .catalog import Catalog
from .errors import CovermaxError, listed, quoted, suggestion
from .prices import Names
from .results import Selection, Setting, Trace

PAPER_ALGORITHMS = ("simple", "careful", "ratio", "dominating", "super")
ONLINE_ALGORITHMS = (*PAPER_ALGORITHMS, "greedy")
YARDSTICKS = ("exhaustive",)
ALGORITHMS = (*ONLINE_ALGORITHMS, *YARDSTICKS)


class Terms(TypedDict, total=False):
    """Keyword arguments that every way of choosing sources takes."""

    parallel: int
    require: Names
    exclude: Names
    money_weight: Number
    timeout: Number


class Query:
    def __init__(
        self,
        catalog: Catalog,
        budget: Number | None,
        *,
        parallel: int = 1,
        require: Names = (),
        exclude: Names = (),
        money_weight: Number = 1,
        timeout: Number = 0,
    ) -> None:
        if not isinstance(catalog, Catalog):
            raise CovermaxError(f"expected a Catalog, not a {type(catalog).__name__}")
        if budget is None:
            raise CovermaxError("a budget is needed (--budget)")
        prices = catalog._prices
        self.catalog = catalog
        self.budget: Decimal = exact(budget, "the budget")
        self.parallel = whole(parallel, "parallel")
        self.required = prices.positions(require, "require")
        self.excluded = prices.positions(exclude, "exclude")
        if both := set(self.required).intersection(self.excluded):
            raise CovermaxError(
                f"{listed(prices.named(both))} cannot be both required and excluded"
            )
        weight, wait = fraction(money_weight, "the money weight"), exact(timeout, "the timeout")
        self.tariff = prices.tariff(weight, wait)
        self.setting = Setting(catalog, self.budget, weight, wait, self.tariff.scale, self.excluded)
        self.planner = _core.Planner(
            catalog._sets,
            self.tariff.core,
            self.tariff.budget_units(self.budget),
            self.parallel,
            self.required,
            self.excluded,
        )

    def run(self, algorithm: str, down: list[int]) -> Selection:
        """One algorithm's result when the sources at `down` fail."""
        if algorithm not in YARDSTICKS:
            run = self.planner.start(algorithm)
            run.simulate(down)
            return self.outcome(algorithm, run)
        trace = self.planner.exhaustive(down)
        unions = self._measure(trace)
        bound = self.catalog._scale.size(unions[-1] if unions else 0)
        return Selection(algorithm, self.setting, trace, unions, tuple(down), bound, optimal=True)

    def outcome(self, algorithm: str, run: _core.Run) -> Selection:
        """What an online algorithm has got so far."""
        trace = run.steps()
        return Selection(algorithm, self.setting, trace, self._measure(trace))

    def _measure(self, trace: Trace) -> list[int]:
        return self.planner.running_unions([source for source, answered, _, _ in trace if answered])


def check_algorithm(name: str, known: tuple[str, ...] = ALGORITHMS) -> str:
    if name not in known:
        hint = suggestion(name, known) or f"; choose from {', '.join(known)}"
        raise CovermaxError(f"unknown algorithm {quoted(name)}{hint}")
    return name
