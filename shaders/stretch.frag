// A smaller screen's picture, enlarged to this one.

uniform sampler2D image;
flat in vec2 pixel;  // one of ours, in the image's texture coordinates

out vec4 colour;

void main() { colour = textureLod(image, gl_FragCoord.xy * pixel, 0.0); }
