"""Bayesian CP: sampling the posterior, and reducing the draws to one model."""
