"""What is known before any fit: axes, cells, observations, constraints and the transform of the values."""
