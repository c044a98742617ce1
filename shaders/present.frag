// The final pass: reprojects a picture onto the screen's camera, lays it over the background,
// and goes from linear light to dithered sRGB. Beside those of `finish.glsl`, each of these may be
// defined:
//
//   ALIGNED          the picture is already as the screen's camera sees it
//   ENCODED          it is in sRGB already, and is only moved; any alpha is premultiplied
//   UNDITHERED       and it has 16 bits, so it still needs the dither
//   EARLIER          the picture before fades out, and fills what this one misses
//   EARLIER_ENCODED  and that one is in sRGB
//   TRANSPARENT      the background is left out, as `cut_out.glsl` describes
//   SUMMED           the result stays linear and premultiplied, to be added up
//   FLIPPED          row 0 of the result is the top one, as files have it

#include "include/finish.glsl"
#include "include/cut_out.glsl"

flat in vec2 origin;  // ours, in the whole picture
flat in float height, weight;

uniform sampler2D picture, earlier;
flat in mat3x2 to_picture, to_earlier;    // from our pixels to 0..1 across the picture
flat in vec4 picture_part, earlier_part;  // the share of its texture it fills; its last texel's centre
flat in float fade;

out vec4 colour;

vec4 look_up(sampler2D source, vec2 place, vec4 part) {
    return textureLod(source, min(place * part.xy, part.zw), 0.0);
}

// How far a place lies outside 0..1.
float beyond(vec2 place) {
    vec2 edge = abs(place - 0.5) - 0.5;
    return max(max(edge.x, edge.y), 0.0);
}

// Squares stand in for linear light, and leave both ends of a fade exact.
vec3 faded(vec3 fresh, vec3 old, float share) { return sqrt(mix(fresh * fresh, old * old, share)); }

vec3 to_linear(vec3 srgb) {
    return mix(pow((srgb + 0.055) / 1.055, vec3(2.4)), srgb / 12.92, lessThan(srgb, vec3(0.04045)));
}

void main() {
    vec3 pixel = vec3(gl_FragCoord.xy, 1.0);
#ifdef FLIPPED
    pixel.y = height - pixel.y;
#endif
    vec2 place = to_picture * pixel;
#ifdef ALIGNED
    vec4 light = texelFetch(picture, ivec2(pixel.xy), 0);
#else
    vec4 light = look_up(picture, place, picture_part);
#endif
#ifdef EARLIER
    vec2 old_place = to_earlier * pixel;
    float old_share = clamp(fade + 60.0 * (beyond(place) - beyond(old_place)), 0.0, 1.0);
    vec4 old = look_up(earlier, old_place, earlier_part);
#ifndef EARLIER_ENCODED
    light = mix(light, old, old_share);
#endif
#endif
#ifndef TRANSPARENT
    vec3 behind = vec3(0.0);
    float alpha = 1.0;
#elif defined(ENCODED)
    vec3 behind = background_at(pixel);
    float alpha = light.a;
#else
    vec3 behind = background_at(pixel);
    float alpha = apparent_alpha(light, behind);
#endif
#ifdef SUMMED
#ifdef ENCODED
    vec3 opaque = to_linear(light.rgb + to_srgb(behind) * (1.0 - alpha));
#else
    vec3 opaque = over_background(light, pixel);
#endif
    colour = vec4(opaque - behind * (1.0 - alpha), alpha) * weight;
#else
#if defined(ENCODED) && defined(CLEAR)
    colour = light;
#elif defined(ENCODED)
    colour = vec4(light.rgb / max(alpha, 1e-6), alpha);
#elif defined(TRANSPARENT)
    colour = cut_out(over_background(light, pixel), behind, alpha);
#else
    colour = vec4(to_srgb(over_background(light, pixel)), 1.0);
#endif
#if !defined(DEEP) && (!defined(ENCODED) || defined(UNDITHERED))
    colour.rgb += dither(vec2(ivec2(pixel.xy + origin) & 1023));
#endif
#if defined(CLEAR) && !defined(ENCODED)
    colour.rgb = clamp(colour.rgb, 0.0, 1.0) * colour.a;
#endif
#if defined(EARLIER_ENCODED) && defined(CLEAR)
    colour = mix(colour, old, old_share);
#elif defined(EARLIER_ENCODED)
    colour.rgb = faded(colour.rgb, old.rgb, old_share);
#endif
#endif
}
