"""What every request passes through: guards, keys, bodies, errors, logs and metrics."""
