"""How far to trust a model: held-out cells, the verdict, advice and intervals."""
