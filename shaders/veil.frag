// An sRGB image, moved onto the screen and laid over it by a share.

uniform sampler2D image;
uniform float share;

in vec2 place;
out vec4 colour;

void main() { colour = vec4(texture(image, place).rgb, 1.0) * share; }
