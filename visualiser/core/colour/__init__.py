"""Colours, palettes and the editing of their gradients."""
