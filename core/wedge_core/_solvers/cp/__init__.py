"""Fitting a CP model by growing its rank: the parts that the methods `als` and `gd` share."""
