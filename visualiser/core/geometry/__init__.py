"""Cameras, the boxes that figures fill, the third dimension and easing."""
