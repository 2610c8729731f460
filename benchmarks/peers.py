"""Other libraries, each as `fit(shape, cells, values, rank, seed)`, which returns a function that predicts cells."""

import numpy as np

import wedge_core

from .synthetic import Truth

SEARCHED_RANKS = (2, 3, 5, 8, 12)


def ours(shape, cells, values, rank, seed):
    return wedge_core.complete(shape, cells, values, rank=rank, seed=seed).model.predict


def _start(seed):
    """Another seed than the one that drew the tensor, or a random start would be the answer."""
    return seed + 1000


def _dense(shape, cells, values, fill):
    tensor, mask = np.full(shape, fill), np.zeros(shape)
    tensor[tuple(cells.T)], mask[tuple(cells.T)] = values, 1
    return tensor, mask


def _cp(weights, factors):
    return Truth([factors[0] * weights, *factors[1:]])


def tensorly_parafac(shape, cells, values, rank, seed, iterations=400):
    """It fills the gaps from the last iterate, so it starts best from the mean."""
    from tensorly.decomposition import parafac

    tensor, mask = _dense(shape, cells, values, values.mean())
    return _cp(*parafac(tensor, rank, n_iter_max=iterations, init="random", mask=mask, tol=1e-14, random_state=seed))


def pyttb_gcp(shape, cells, values, rank, seed, iterations=400):
    """L-BFGS-B, the one optimiser of `gcp_opt` that takes a mask, on values of size 1 from a start of that size."""
    import pyttb
    from pyttb.gcp.handles import Objectives
    from pyttb.gcp.optimizers import LBFGSB

    size, rng = np.sqrt(np.mean(values**2)), np.random.default_rng(_start(seed))
    tensor, mask = (pyttb.tensor(own) for own in _dense(shape, cells, values / size, 0.0))
    start = pyttb.ktensor([0.3 * rng.standard_normal((n, rank)) + 0.5 * abs(values.mean()) / size for n in shape])
    optimiser = LBFGSB(maxiter=iterations, factr=10, pgtol=1e-12)
    model = pyttb.gcp_opt(tensor, rank, Objectives.GAUSSIAN, optimiser, init=start, mask=mask, printitn=0)[0]
    return _cp(model.weights * size, model.factor_matrices)


def teneva_als(shape, cells, values, rank, seed, ridges=(0.1,), sweeps=30):
    """A tensor train of this rank, with a ridge that steps through `ridges`."""
    import teneva

    size = np.sqrt(np.mean(values**2))
    cores = [
        core * 0.3 + abs(values.mean()) / size / rank for core in teneva.rand_norm(list(shape), rank, seed=_start(seed))
    ]
    for ridge in ridges:
        cores = teneva.als(cells, values / size, cores, nswp=sweeps, e=1e-10, lamb=ridge, allow_skip_cores=True)
    return lambda wanted: size * teneva.get_many(cores, wanted)


def teneva_cross(shape, measure, rank, seed, budget=None, sweeps=1):
    """Adaptive cross, which chooses its own cells. Returns its predictions and the distinct cells that it measured."""
    import teneva

    cache, start = {}, teneva.rand(list(shape), rank, seed=_start(seed))
    cores = teneva.cross(measure, start, m=budget, nswp=sweeps, dr_min=0, dr_max=0, cache=cache, info={})
    return lambda wanted: teneva.get_many(cores, wanted), np.array(list(cache), int).reshape(-1, len(shape))
