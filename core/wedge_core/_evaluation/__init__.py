"""How far to trust a model: its error, the cells that it cannot identify, gross errors, and the advice."""
