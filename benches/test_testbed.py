"""Generating sources, sweeping trials, and how a trial grows."""

import covermax as cm
import isolated
import numpy as np
import peers
import pytest

FIVE = ["simple", "careful", "ratio", "dominating", "super"]
UNAVAILABILITIES = [0.1, 0.5]
TRIALS = 50


@pytest.mark.parametrize(
    "contender", ["covermax", "numpy, exact sizes", "numpy, approximate sizes"]
)
def test_generating(race, contender):
    rng = np.random.default_rng(0)
    runs = {
        "covermax": lambda: cm.generate(10, 10**8).names,
        "numpy, exact sizes": lambda: peers.exact_sources(rng, 10, 10**8)[0],
        "numpy, approximate sizes": lambda: peers.random_sources(rng, 10, 10**8)[0],
    }
    rounds = 7 if contender == "covermax" else 1
    assert (
        len(race("generating", "10 sources, 10^8 objects", contender, runs[contender], rounds))
        == 10
    )


def plain_sweep():
    rng, errors = np.random.default_rng(0), []
    for unavailability in UNAVAILABILITIES * TRIALS:
        bitmaps, costs = peers.exact_sources(rng, 10, 10**6)
        down = set(np.flatnonzero(rng.random(10) < unavailability).tolist())
        up = [source for source in range(10) if source not in down]
        optimum = peers.enumerate_subsets([bitmaps[s] for s in up], [costs[s] for s in up], 700)
        covered = [peers.paper_algorithm(name, bitmaps, costs, down, 700) for name in FIVE]
        errors += [1 - size / optimum for size in covered if optimum]
    return errors


def covermax_sweep():
    result = cm.experiment({"unavailability": UNAVAILABILITIES}, algorithms=FIVE, trials=TRIALS)
    return [row["error"] for row in result.trial_rows()]


@pytest.mark.parametrize("contender", ["covermax", "numpy and pyroaring"])
def test_sweep(race, contender):
    sweep, rounds = (covermax_sweep, 9) if contender == "covermax" else (plain_sweep, 2)
    assert (
        0.02 < np.mean(race("sweep", "100 trials, 10^6 objects", contender, sweep, rounds)) < 0.08
    )


def one_trial(sources, universe):
    return cm.experiment(trials=1, sources=sources, universe=universe).proven


@pytest.mark.parametrize(
    ("sources", "universe"),
    [(10, size) for size in (10**6, 10**7, 10**8, 6 * 10**8, 10**9)]
    + [(n, 10**6) for n in (15, 20, 40, 80)],
)
def test_one_trial(note, sources, universe):
    proven, seconds, peak = isolated.measure(one_trial, sources, universe)
    note(
        f"one trial, {sources} sources, {universe:.0e} objects: {seconds:.3g} "
        f"s, {peak / 1e6:,.0f} MB, proven: {proven}"
    )
    assert proven or sources > 20
