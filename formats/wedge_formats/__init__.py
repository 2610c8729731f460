"""Files as bytes to labelled cells, and back."""
