// A pixel's orbit, and what is noted of it for colouring.

#include "include/complex.glsl"

#define BY_COUNT 0
#define BY_DISTANCE 1
#define BY_STRIPES 2
#define BY_POINT 3
#define BY_CROSS 4
#define BY_RING 5

const int PLAIN = -1, INSIDE = -2;

flat in int max_iterations;
flat in vec2 trap;

struct Orbit {
    vec2 z;
    vec2 dx, dy;    // how z changes along the view's axes, per radius; dy is unused if CONFORMAL
    int n;
    float pattern;  // the stripe average, or the distance from the trap
    float closest;  // log2 of the least |z|^2
    vec2 saved;     // an earlier z, to notice a cycle by
    // PLAIN, INSIDE, or else z is a difference from this point of the reference orbit,
    int m;
    int exponent;   // and z, dx and dy are to be multiplied by 2^exponent
    float gain;     // log2 of the factor by which the orbit has magnified its first step
};

mat4 packed_orbit(Orbit o) {
    return mat4(
        o.z, o.dx, CONFORMAL == 1 ? vec2(0.0) : o.dy, o.saved,
        o.n, o.pattern, INTERIOR == 1 ? o.closest : 0.0, 0.0, o.m, o.exponent, o.gain, 0.0);
}

Orbit unpacked_orbit(mat4 c) {
    return Orbit(
        c[0].xy, c[0].zw, c[1].xy, int(c[2].x), c[2].y, c[2].z, c[1].zw,
        int(c[3].x), int(c[3].y), c[3].z);
}

// The pattern after one more z. Both patterns slowly forget, or the many first steps that all
// orbits of a deep view share would flatten them.
float noted(float pattern, vec2 z) {
#if COLOUR_BY == BY_STRIPES
    vec2 unit = z * inversesqrt(dot(z, z) + 1e-30), wave = unit;
    for (int k = 1; k < STRIPES; k++) wave = c_mul(wave, unit);
    return mix(pattern, wave.y, 0.09);
#elif COLOUR_BY >= BY_POINT
    vec2 way = abs(z - trap);
    float gap = COLOUR_BY == BY_CROSS ? min(way.x, way.y) : length(way);
    return min(pattern * 1.02 + 0.002, COLOUR_BY == BY_RING ? abs(gap - 0.5) : gap);
#else
    return 0.0;
#endif
}
