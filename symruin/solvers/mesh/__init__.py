"""Estimates of a few digits for any claim law and any feature, from the integro-differential equation on meshes."""
