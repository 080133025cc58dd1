"""Estimated values for continuous models that have no closed form: other claim laws, and finite time."""
