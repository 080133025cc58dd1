"""A closed form as text, LaTeX, JSON or standalone code."""
