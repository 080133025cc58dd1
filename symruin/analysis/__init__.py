"""What is built on models and quantities: bounds, moments, capital, approximations and simulation."""
