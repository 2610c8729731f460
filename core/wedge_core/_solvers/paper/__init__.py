"""The estimators of Luo, Ma, Stephan and Zhu, "Wedge Sampling", to the letter: the variant "paper"."""
