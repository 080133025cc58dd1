"""Dickson and Qazvini (2018), Ruin problems in Markov-modulated risk models, from a manuscript version."""

# Importing a section registers its entries, so the order is the paper's.
# isort: off
from .notation import paper
from . import models, initial_values, generating_functions, recursions, tables, finite_time, appendix
