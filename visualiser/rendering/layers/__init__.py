"""Putting layers together: the compositor, texts and images, and a file's finished stack."""
