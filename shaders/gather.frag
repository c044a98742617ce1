// The first step of a halo: the picture's mean light on a coarse grid.

uniform sampler2D source;
flat in mat3x2 to_source;  // from our pixels to its texture coordinates
flat in vec2 last;         // the centre of its last texel

out vec4 light;

void main() {
    vec4 sum = vec4(0.0);
    for (int i = 0; i < TAPS * TAPS; i++) {
        vec2 within = (vec2(i % TAPS, i / TAPS) + 0.5) / float(TAPS);
        vec2 place = to_source * vec3(floor(gl_FragCoord.xy) + within, 1.0);
        sum += textureLod(source, min(place, last), 0.0);
    }
    light = sum / float(TAPS * TAPS);
}
