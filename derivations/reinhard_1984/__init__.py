"""Reinhard (1984), semi-Markov risk models as classical risk models in a Markovian environment."""

from .notation import paper

# isort: off
# Importing a module registers its entries, so these are in the paper's order.
from . import kernel, chain, recurrence, walk, payout, seal, ultimate, example, roots, coefficients
