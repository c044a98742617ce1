// The mean of each FINENESS x FINENESS block of a texture.

uniform sampler2D source;
flat in ivec2 origin;  // of the band that it holds

out vec4 light;

void main() {
    ivec2 first = (ivec2(gl_FragCoord.xy) - origin) * FINENESS;
    vec4 sum = vec4(0.0);
    for (int i = 0; i < FINENESS * FINENESS; i++) {
        sum += texelFetch(source, first + ivec2(i % FINENESS, i / FINENESS), 0);
    }
    light = sum / float(FINENESS * FINENESS);
}
