"""Reading scenes from names, files and pictures, and writing them as text."""
