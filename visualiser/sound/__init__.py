"""Listening to music: its loudness in three bands, its onsets and its beats."""
