"""Solvers for continuous-time models, which all work on a `Process`."""
