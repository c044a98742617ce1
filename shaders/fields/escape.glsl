// The Mandelbrot set and its Julia sets: z -> z^2 + c until z escapes.
// A result holds the count (-1 inside), the smooth count's fraction, nothing, and the light.

#include "include/complex.glsl"

flat in vec2 center, julia, lamp;
flat in float radius, bailout_squared, relief, outline;
flat in int max_iterations;

void step_orbit(inout vec2 z, inout vec2 dz, vec2 c) {
    dz = 2.0 * c_mul(z, dz) + vec2(JULIA == 1 ? 0.0 : radius, 0.0);
    z = c_square(z) + c;
}

bool iterate(vec2 offset, bool resumed, inout mat3x4 carry, int passes, out vec4 result) {
    vec2 pixel = center + offset * radius;
    vec2 c = JULIA == 1 ? julia : pixel;
    vec2 z = JULIA == 1 ? pixel : vec2(0.0), dz = vec2(JULIA == 1 ? radius : 0.0, 0.0);
    int n = 0;
    if (resumed) {
        z = carry[0].xy;
        dz = carry[0].zw;
        n = int(carry[1].x);
    }
    for (; passes > 0 && n < max_iterations && dot(z, z) <= bailout_squared; passes--, n++) {
        step_orbit(z, dz, c);
    }
    carry[0] = vec4(z, dz);
    carry[1].x = float(n);
    result = vec4(-1.0, 0.0, 0.0, 0.0);
    if (dot(z, z) <= bailout_squared) return n >= max_iterations;

    float extra = 0.0;
    for (; extra < 8.0 && dot(z, z) < 65536.0; extra++) step_orbit(z, dz, c);
    float log_z = 0.5 * log(dot(z, z));
    float distance = log_z * length(z) / length(dz);
    float lit = dot(normalize(c_mul(z, c_conj(dz))), lamp);
    float light = distance > 1e-9 ? (1.0 + relief * lit) * distance / (distance + outline) : 0.0;
    result = vec4(float(n), extra - log2(log_z), 0.0, light);
    return true;
}

flat in float lowest, spread;

vec4 colour(vec4 result) {
    if (result.x < 0.0) return vec4(0.0);
    float tone = 0.3 * asinh((result.x - lowest + result.y) / spread);
    return vec4(palette(tone) * result.w, 1.0);
}
