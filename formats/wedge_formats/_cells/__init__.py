"""From the columns of a table to cells and values."""
