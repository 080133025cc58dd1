"""What a user asks, and the one form that it reduces to."""
