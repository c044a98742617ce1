"""Declaring parameters, and reading their values as people type them."""
