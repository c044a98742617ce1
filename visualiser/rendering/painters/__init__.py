"""A painter for fields, one for densities and one for marks, and what only they use."""
