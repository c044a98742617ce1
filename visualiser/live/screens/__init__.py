"""A window, or a screen that needs no display. Only this package imports pygame."""
