"""Fonts, typesetting and captions."""
