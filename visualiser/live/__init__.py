"""The live loop: `session` puts its parts together, and `loop` runs them."""
