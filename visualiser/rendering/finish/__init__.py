"""From painted light to pixels: glow, background, sRGB, and reading them back."""
