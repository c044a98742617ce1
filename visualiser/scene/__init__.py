"""The scene: one immutable value, its timeline, and how it is read."""
