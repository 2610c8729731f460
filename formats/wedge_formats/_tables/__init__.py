"""From the bytes of a table to its columns, and back."""
