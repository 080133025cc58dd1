"""Finite time for phase-type claims, with proven error bounds."""
