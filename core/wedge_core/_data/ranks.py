"""What designs, solvers and the advice assume about the number of terms."""

#: Without a given rank, a supply of cells is judged as if it were this.
USUAL_RANK = 5
#: A model that found nothing is taken to lack at least this many terms.
MIN_RANK = 3
#: No search goes further.
MAX_RANK = 64
#: An index without observations needs this many cells for each term.
CELLS_PER_TERM = 2
