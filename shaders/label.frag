// An sRGB image with premultiplied alpha, laid over the screen by a share.

uniform sampler2D image;
uniform float share;

in vec2 place;
out vec4 colour;

void main() { colour = texture(image, place) * share; }
