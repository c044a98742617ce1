// A Kronecker power, digit by digit. The view lies within two by two cells of some level, whose
// digits are given; each axis has its own such level.
//
// A result holds the logarithm of the value, the same without what is finer than a pixel, and the
// cover. All logarithms of 0 are hugely negative.

#include "include/table.glsl"

uniform sampler2D entries;  // of both matrices: the logarithm, and the mean of those above 0
uniform sampler2D digits;   // for each level: the two cells' along x, and along y
flat in vec4 placing;       // the view's middle, from where those cells meet, and the cells in a radius
flat in vec4 within;        // which of them lie within the unit square
flat in ivec4 levels;       // given along x, along y, along both, and in all
flat in ivec4 shapes;       // the columns and rows of both matrices
flat in vec4 shared_values; // from the levels that are given along both
flat in float shared_size, pixel;  // a cell of the last such level, and a pixel: view units
flat in float last_share;   // how far the last level has grown

const float ZERO = -1e6;

bool iterate(vec2 offset, bool resumed, inout mat4 carry, int passes, out vec4 result) {
    vec2 place = placing.xy + offset * placing.zw;
    ivec2 cell = ivec2(step(0.0, place));
    bool outside = max(abs(place.x), abs(place.y)) > 1.0;
    outside = outside || within[cell.x] * within[2 + cell.y] == 0.0;
    float value = outside ? ZERO : shared_values[2 * cell.y + cell.x];
    float look = value, size = shared_size;
    float cover = value > ZERO ? 1.0 : 0.0;
    vec2 rest = place + vec2(1 - cell);
    int first_level = levels.z, level_count = levels.w;
    for (int level = first_level; level < min(level_count, first_level + 64) && size > 1e-4 * pixel; level++) {
        ivec2 shape = (level & 1) == 0 ? shapes.xy : shapes.zw;
        vec4 listed = row_of(digits, min(level, max(levels.x, levels.y)));
        bvec2 known = lessThan(ivec2(level), levels.xy);
        vec2 found = clamp(floor(rest * vec2(shape)), vec2(0.0), vec2(shape - 1));
        rest = mix(rest * vec2(shape) - found, rest, known);
        ivec2 digit = ivec2(mix(found, vec2(listed[cell.x], listed[2 + cell.y]), known));
        vec2 entry = row_of(entries, ((level & 1) * 64 + digit.y) * 64 + digit.x).xy;
        size /= float(max(min(shape.x, shape.y), 1 + int(shape.x * shape.y > 1)));
        float share = smoothstep(0.3, 1.0, size / pixel) * (level == level_count - 1 ? last_share : 1.0);
        value += entry.x;
        look += entry.x > ZERO ? share * (entry.x - entry.y) : 0.0;
        cover *= entry.x > ZERO ? 1.0 : 1.0 - share;
    }
    result = vec4(value, cover > 0.0 ? look : 0.0, cover, 0.0);
    return true;
}

flat in float typical, spread;

vec4 colour(vec4 result) {
    float above = (result.y - typical) / (1.9 * spread);
    return vec4(palette(0.5 + 0.55 * above * inversesqrt(1.0 + above * above)), 1.0) * result.z;
}
