"""One small language of arithmetic, for formulas and for the rules of L-systems.

Text is parsed into a tree. The tree, never the text, is evaluated, differentiated or turned into
GLSL.
"""
