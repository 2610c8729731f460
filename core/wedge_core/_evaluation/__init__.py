"""How far to trust a model: which cells to hide, which are tied down, the verdict and the advice."""
