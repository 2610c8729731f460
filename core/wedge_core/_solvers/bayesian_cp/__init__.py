"""Bayesian CP: the priors on the rows, a Gibbs chain, and one model for its draws."""
