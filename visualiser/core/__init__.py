"""What every other layer shares: camera, palette, drawables, errors and limits."""
