"""Keeping a picture on the screen, and drawing others beside it, without ever waiting."""
