"""Model selection: splits, cross-validation, stacking and the refit. Start at `auto`."""
