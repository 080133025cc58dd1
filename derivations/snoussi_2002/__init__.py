"""Snoussi (2002), The severity of ruin in Markov-modulated risk models."""

# Importing a section registers its entries, so the order is the paper's.
from . import section_2, section_3, section_4a_equations, section_4b_solution
from .notation import paper
