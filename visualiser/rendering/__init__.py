"""Drawing with moderngl: a painter for each drawable, and the final pass."""
