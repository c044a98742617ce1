"""Fractint's files: parameters, iterated function systems and L-systems."""
