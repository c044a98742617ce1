"""OpenGL itself: contexts, textures, shaders and draws. It knows no drawable."""
