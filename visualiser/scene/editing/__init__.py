"""Making one scene from another: editing its values, mutating, diving and morphing."""
