"""Every model with rational laws, and every question without a horizon, as one boundary-value problem."""
