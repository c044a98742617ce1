// A plugin's field. OWN_CODE defines `float tone(vec2 point)`. A result holds the tone, and 1 if the
// point is covered.

#include OWN_CODE

flat in vec2 center;
flat in float radius;

bool iterate(vec2 offset, bool resumed, inout mat4 carry, int passes, out vec4 result) {
    float value = tone(center + offset * radius);
    // By its bits, since some compilers assume that there is no NaN. Either zero is covered.
    uint bits = floatBitsToUint(value);
    bool covered = bits < 0x7f800000u || bits == 0x80000000u;
    result = covered ? vec4(value, 1.0, 0.0, 0.0) : vec4(0.0);
    return true;
}

vec4 colour(vec4 result) {
    return vec4(palette(result.x), 1.0) * result.y;
}
