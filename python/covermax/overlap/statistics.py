"""The test of independence, and the estimate of the universe."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
CONFIDENCE = 0.95
MAX_UNIVERSE = 10**12
"""Beyond this, rounding in the log-factorials would distort a p-value by more than a percent."""


def hypergeometric_p(shared: Floats, a: Floats, b: Floats, universe: float) -> Floats:
    """Two-sided p-values: twice the chance that random sets of sizes `a` and `b` share a number
    at least this far from the mean, on the same side.

    scipy's own tails take up to a millisecond each, and there can be millions of pairs.
    """
    from scipy.special import gammaln

    # Too few shared with b is too many shared with its complement, so one tail serves for both.
    low = shared * universe < a * b
    shared, b = np.where(low, a - shared, shared), np.where(low, universe - b, b)
    cells = (shared, a - shared, b - shared, universe - a - b + shared)
    margins = (a, universe - a, b, universe - b)
    term = np.exp(
        sum(gammaln(m + 1) for m in margins)
        - sum(gammaln(c + 1) for c in cells)
        - gammaln(universe + 1)
    )
    tail, active = term.copy(), np.arange(len(term))
    both, only_a, only_b, neither = cells
    step = 0
    while len(active):
        term = term * (only_a[active] - step) * (only_b[active] - step)
        step += 1
        term /= (both[active] + step) * (neither[active] + step)
        tail[active] += term
        matters = term > tail[active] * 1e-12
        active, term = active[matters], term[matters]
    p_values: Floats = np.minimum(1, 2 * tail)
    return p_values


@dataclass(frozen=True, slots=True)
class UniverseEstimate:
    """A capture-recapture estimate of the number of objects, with a 95% interval."""

    estimate: float
    low: float
    high: float
    assumption: str = (
        "that the sources are independent samples and every object is equally easy to find; where "
        "some objects are more popular, the true universe is larger"
    )


def estimate_universe(sizes: Sequence[int], union: int) -> UniverseEstimate | None:
    """Darroch's estimator: the universe in which independent sources of these sizes would be
    expected to have this union. None if they do not overlap, or one holds everything."""
    from scipy.optimize import brentq

    if sum(sizes) <= union or max(sizes) >= union:
        return None

    def surplus(universe: float) -> float:
        missed = math.fsum(math.log1p(-size / universe) for size in sizes)
        return -universe * math.expm1(missed) - union

    universe = float(brentq(surplus, union, sum(sizes) ** 2)) if surplus(union) < 0 else union
    if (unseen := universe - union) < 1e-6:
        return UniverseEstimate(union, union, union)
    information = (
        1 / unseen
        + (len(sizes) - 1) / universe
        - math.fsum(1 / (universe - size) for size in sizes)
    )
    # The interval is log-normal in the unseen objects, so it never falls below the union.
    spread = math.sqrt(math.log1p(1 / max(information * unseen**2, 1e-12)))
    factor = math.exp(NormalDist().inv_cdf((1 + CONFIDENCE) / 2) * spread)
    return UniverseEstimate(universe, union + unseen / factor, union + unseen * factor)
