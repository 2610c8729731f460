"""The Gaussian process: its kernel, and how the evidence tunes it."""
