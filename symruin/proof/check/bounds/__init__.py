"""Follow a bound that has no proof between the sampled points, and beyond them."""
