"""The tensor train on smooth bases: the bases, the sweeps, and the solver that runs them."""
