"""Shows: scenes in an order, and the files that describe them."""
