"""Snoussi (2002), The severity of ruin in Markov-modulated risk models. Each section registers its entries."""

from . import section_2, section_3, section_4
from .notation import paper
