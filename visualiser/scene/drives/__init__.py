"""Drives: expressions that move a scene's numbers by time, sound, knobs and the pointer."""
