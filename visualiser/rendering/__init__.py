"""Drawing, with OpenGL or on the CPU: a painter for each drawable, and the final pass.

*Light* is linear, premultiplied RGB, and *cover* is its alpha. To *paint* is to draw with OpenGL,
and to *lay* is to draw on the CPU. *Fineness* is the number of samples along a pixel's side.
"""
