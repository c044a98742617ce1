"""Drawing crowds: many copies of a scene, in one picture."""
