"""Exact algebra on fractions, polynomials and rational functions."""
