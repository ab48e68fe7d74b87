"""What a careful user would write with pyroaring and numpy."""

import array
import heapq

import numpy as np
from pyroaring import BitMap


def bitmaps_and_cents(catalog):
    bitmaps = [BitMap(catalog[name]) for name in catalog]
    for bitmap in bitmaps:
        bitmap.run_optimize()
    return bitmaps, [int(cost * 100) for cost in catalog.costs.values()]


def bitmap_of(ids):
    return BitMap(array.array("I", ids.astype(np.uint32).tobytes()))


def random_sources(rng, sources, universe):
    """Independent sources of 5% to 25% of the universe, with costs of 1 to 5 in cents."""
    shares = rng.uniform(0.05, 0.25, sources)
    bitmaps = [bitmap_of(np.flatnonzero(rng.random(universe, np.float32) < s)) for s in shares]
    return bitmaps, rng.integers(100, 501, sources).tolist()


def enumerate_subsets(bitmaps, costs, budget):
    """The largest affordable union, depth first. A leaf's union is counted but not built."""
    items = sorted(zip(costs, bitmaps, strict=True), key=lambda item: item[0])

    def best_below(start, union, left):
        best = len(union)
        for index in range(start, len(items)):
            cost, bitmap = items[index]
            if cost > left:
                break
            if index + 1 < len(items) and items[index + 1][0] <= left - cost:
                best = max(best, best_below(index + 1, union | bitmap, left - cost))
            else:
                best = max(best, union.union_cardinality(bitmap))
        return best

    return best_below(0, BitMap(), budget)


def lazy_greedy(bitmaps, costs, budget):
    covered, picks = BitMap(), 0
    heap = [(-len(bitmap) / costs[index], index, 0) for index, bitmap in enumerate(bitmaps)]
    heapq.heapify(heap)
    cheapest = min(costs)
    while heap and budget >= cheapest:
        _, index, counted_at = heapq.heappop(heap)
        if costs[index] > budget:
            continue
        if counted_at == picks:
            covered |= bitmaps[index]
            budget, picks = budget - costs[index], picks + 1
        elif gain := bitmaps[index].difference_cardinality(covered):
            heapq.heappush(heap, (-gain / costs[index], index, picks))
    return len(covered)
