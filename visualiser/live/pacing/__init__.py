"""Keeping frames on time: sharing each one's seconds out, and choosing quality to fit."""
