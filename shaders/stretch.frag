// An sRGB image, moved onto the screen. llvmpipe knows this very shader, and has a short cut for it.

uniform sampler2D image;

in vec2 place;
out vec4 colour;

void main() { colour = texture(image, place); }
