"""Deep zoom: one exact orbit, and each pixel's small difference from it."""
