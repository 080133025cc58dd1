"""Solvers for the discrete semi-Markov model, which all work on a `Walk`."""
