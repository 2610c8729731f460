"""Compiled loops. Each is tested against a plain NumPy twin."""
