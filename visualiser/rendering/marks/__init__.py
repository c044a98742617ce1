"""Drawing marks: strokes, discs and filled outlines."""
