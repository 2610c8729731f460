"""Exact values from a small, complete block of cells and the fibres through it."""
