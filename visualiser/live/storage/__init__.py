"""The user's own files: settings, slots, the last state, scenes and thumbnails."""
