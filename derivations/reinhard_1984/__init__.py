"""Reinhard (1984), semi-Markov risk models as classical risk models in a Markovian environment."""

# Importing a section registers its entries, so the order is the paper's.
from . import (
    section_1,
    section_2,
    section_3,
    section_4_1,
    section_4_2,
    section_4_3a_recurrence,
    section_4_3b_renewal,
    section_5_1,
    section_5_2,
    section_5_3,
    section_5_4,
    section_6a_claims,
    section_6b_roots,
    section_6c_coefficients,
)
from .notation import paper
