"""Fitting a Tucker model from the wedge subspaces: the parts that the methods `spectral` and `subspace` share."""
