"""What a data scientist would try in our place. Each takes a shape, cells, values, cells to predict and a seed."""

import numpy as np

from .studies import load_study


def encode(shape, cells):
    """Each index as a number, and on short axes also as one column for each index."""
    indicators = [cells[:, [axis]] == np.arange(length) for axis, length in enumerate(shape) if length <= 100]
    return np.hstack([cells, *indicators], dtype=float)


def process(shape, cells, values, wanted, seed):
    return load_study("kernel").Process(shape, cells, values, rng=np.random.default_rng(seed)).predict(wanted)


def trees(shape, cells, values, wanted, seed):
    from sklearn.ensemble import ExtraTreesRegressor

    forest = ExtraTreesRegressor(n_estimators=200, max_features=0.5, random_state=seed)
    return forest.fit(encode(shape, cells), values).predict(encode(shape, wanted))


def lightgbm(shape, cells, values, wanted, seed):
    import lightgbm

    settings = {"learning_rate": 0.05, "min_data_in_leaf": 5, "seed": seed, "num_threads": 1, "verbosity": -1}
    return lightgbm.train(settings, lightgbm.Dataset(encode(shape, cells), values), 500).predict(encode(shape, wanted))


RIVALS = {"Gaussian process": process, "Extra trees": trees, "LightGBM": lightgbm}
