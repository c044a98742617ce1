"""Drawing fields, which a shader works out for every pixel."""
