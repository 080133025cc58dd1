"""Simulate the surplus: an independent check that shares no code with the solvers."""
