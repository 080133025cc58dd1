"""Reinhard and Snoussi (2001), On the distribution of the surplus prior to ruin in a discrete semi-Markov risk model.

`notation` holds the paper's symbols, and `instances` the models on which premises are confirmed and steps are tried.
"""

# Importing a section registers its entries, so the order is the paper's.
from . import section_2, section_3_1a_recursions, section_3_1b_start, section_3_2, section_3_3, section_3_4
from .notation import paper
