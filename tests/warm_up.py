"""Compile the solvers once, so that the tests' many processes find them in the cache."""

from wedge_worker._warm_up import FIRST, LATER, rehearse

if __name__ == "__main__":
    for rehearsal in (FIRST, *LATER):
        rehearse(rehearsal)
