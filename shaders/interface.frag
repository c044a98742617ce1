// A tinted image with straight alpha, over the screen.

uniform sampler2D image;

in vec2 texel;
in vec4 paint;

out vec4 colour;

void main() {
    vec4 tinted = paint * textureLod(image, texel, 0.0);
    colour = vec4(tinted.rgb, 1.0) * tinted.a;
}
