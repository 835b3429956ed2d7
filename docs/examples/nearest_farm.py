"""Randomised nearest neighbour. Try: rmtp compare matrix-05-n20 --methods nearest_farm:plan"""

import time

import numpy as np

import rmtp


def random_keys(day, rng):
    """Walk from the plant, always to a farm that is near, and number the farms on the way."""
    keys, here = np.full(len(day.farms), np.inf), 0
    for step in range(len(keys)):
        km = np.array(day.distances[here][1:]) * rng.uniform(1, 2, len(keys))
        farm = np.where(np.isinf(keys), km, np.inf).argmin()
        keys[farm], here = step, farm + 1
    return keys


def plan(day, seed, time_limit):
    """The best of 2,000 walks, or of as many as there is time for."""
    deadline, rng = time.monotonic() + time_limit, np.random.default_rng(seed)
    decoder, walks = rmtp.KeyDecoder(day, decoder="look-ahead"), []
    for _ in range(2000):
        keys, trucks = random_keys(day, rng), rng.permutation([t.id for t in day.trucks]).tolist()
        walks.append((decoder.score(keys, trucks=trucks), keys, trucks))
        if time.monotonic() > deadline:
            break
    _, keys, trucks = min(walks, key=lambda walk: walk[0])
    return decoder.plan(keys, trucks=trucks)
