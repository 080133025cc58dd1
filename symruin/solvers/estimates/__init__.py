"""Estimates for continuous models: smooth laws by Laplace inversion, and laws with kinks on grids."""
