// The final pass: reprojects a picture onto the screen's camera, lays it over the background,
// and goes from linear light to dithered sRGB. Beside those of `finish.glsl`, each of these may be
// defined:
//
//   ALIGNED          the picture is already as the screen's camera sees it
//   ENCODED          it is a draft that is in sRGB already, and is only moved
//   EARLIER          the picture before fades out, and fills what this one misses
//   EARLIER_ENCODED  and that one is in sRGB
//   OUTGOING         the last scene fades out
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

uniform sampler2D outgoing;  // in sRGB
flat in vec2 outgoing_size;
flat in float outgoing_share;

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
#ifdef TRANSPARENT
    vec3 behind = background_at(pixel);
    float alpha = apparent_alpha(light, behind);
#else
    vec3 behind = vec3(0.0);
    float alpha = 1.0;
#endif
#ifdef SUMMED
    colour = vec4(over_background(light, pixel) - behind * (1.0 - alpha), alpha) * weight;
#else
#if defined(ENCODED)
    colour = vec4(light.rgb, 1.0);
#elif defined(TRANSPARENT)
    colour = cut_out(over_background(light, pixel), behind, alpha);
#else
    colour = vec4(to_srgb(over_background(light, pixel)), 1.0);
#endif
#ifdef EARLIER_ENCODED
    colour.rgb = faded(colour.rgb, old.rgb, old_share);
#endif
#ifdef OUTGOING
    colour.rgb = faded(colour.rgb, texelFetch(outgoing, ivec2(to_frame * pixel * outgoing_size), 0).rgb, outgoing_share);
#endif
#ifndef DEEP
    colour.rgb += dither(vec2(ivec2(pixel.xy + origin) & 1023));
#endif
#endif
}
