"""Frames for keeping: stills and folders of frames."""
