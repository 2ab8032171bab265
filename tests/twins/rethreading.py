"""The lattice gas of the move that changes a core, on tuples of coordinates."""

import math

SIDES = (1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)


def stir(evens, odds, dimension, cost_of, contacts, steps, draws):
    """The core's sites after so many steps, and its contacts."""
    core = [*evens, *odds]

    def beside(site):
        return [
            tuple(a + b for a, b in zip(site, side, strict=True)) for side in SIDES[: 2 * dimension]
        ]

    for _ in range(steps):
        k = draws.below(len(core))
        others = core[len(evens) :] if k < len(evens) else core[: len(evens)]
        site = draws.pick(beside(draws.pick(others)))
        lost, gained = (sum(near in core for near in beside(each)) for each in (core[k], site))
        after = contacts + gained - lost
        if site in core or lost == 0 or cost_of(after) is None:
            continue
        if draws.passes(cost_of(after) - cost_of(contacts) + math.log(gained / lost)):
            core[k], contacts = site, after
    return core, contacts
