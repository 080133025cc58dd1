"""Closed forms as data: sums over roots, with coefficients fixed by linear systems."""
