"""Ng and Yang (2005), Lundberg-type bounds for the surplus before and at ruin in a Markov-modulated model."""

# Importing a section registers its entries, so the order is the paper's.
from . import section_2, section_3, section_4, section_5
from .notation import paper
