"""Decide a relation by exact algebra."""
