"""Dickson and Qazvini (2018), Ruin problems in Markov-modulated risk models, from a manuscript version."""

# Importing a section registers its entries, so the order is the paper's.
# isort: off
from . import (
    section_2,
    section_3_1a_initial_values,
    section_3_1b_generating_functions,
    section_3_2,
    section_3_3,
    section_4,
    section_5,
    appendix,
)
from .notation import paper
