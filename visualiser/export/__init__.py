"""Frames for keeping: stills, posters, plots, folders of frames and videos."""
