// An sRGB image with straight alpha, laid pixel for pixel over the screen.

uniform sampler2D image;
flat in ivec2 origin;
flat in float opacity;

out vec4 colour;

void main() {
    vec4 texel = texelFetch(image, ivec2(gl_FragCoord.xy) - origin, 0);
    colour = vec4(texel.rgb, 1.0) * (texel.a * opacity);
}
