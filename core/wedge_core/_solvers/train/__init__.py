"""The tensor train on smooth bases: its fit, and how sums of models are written as one train."""
