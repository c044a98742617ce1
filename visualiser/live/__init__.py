"""The live loop: a window or its headless stand-in, input, and the frame budget."""
