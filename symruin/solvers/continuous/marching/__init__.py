"""Estimates from the boundary-value problem, for what its exact solver leaves: interest, any penalty, and horizons."""
