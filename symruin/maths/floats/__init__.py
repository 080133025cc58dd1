"""Arrays in float64."""
