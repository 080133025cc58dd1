"""Models with rational laws and no interest, and questions without a horizon, as one boundary-value problem."""
