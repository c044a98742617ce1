// The first step of a halo: the picture's mean light on a coarse grid.

uniform sampler2D source;
uniform vec2 cell;  // one of our pixels in the source's texture coordinates

out vec4 light;

void main() {
    vec4 sum = vec4(0.0);
    for (int i = 0; i < TAPS * TAPS; i++) {
        vec2 within = (vec2(i % TAPS, i / TAPS) + 0.5) / float(TAPS);
        sum += textureLod(source, (floor(gl_FragCoord.xy) + within) * cell, 0.0);
    }
    light = sum / float(TAPS * TAPS);
}
