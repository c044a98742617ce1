// The final pass: reprojects a picture onto the screen's camera, lays it over the background,
// and goes from linear light to dithered sRGB. Each of these may be defined:
//
//   ALIGNED      the picture is already as the screen's camera sees it
//   ENCODED      it has been through all of this, in rendering/finishing.py, and is only moved
//   EARLIER      the picture before fades out, and fills what this one misses
//   EARLIER_ENCODED  and that one is in sRGB
//   VIGNETTE     the background darkens to the corners
//   OUTGOING     the last scene fades out
//   HALO         bright parts glow
//   TRANSPARENT  there is no background, and the result has straight alpha
//   SUMMED       the result stays linear and premultiplied, to be added up
//   DEEP         the result has 16 bits, and needs no dither
//   FLIPPED      row 0 of the result is the top one, as files have it

flat in vec4 frame;  // our origin in the whole picture, and its size
flat in vec3 background;
flat in float height, vignette, weight;

uniform sampler2D picture, earlier;
flat in mat3x2 to_picture, to_earlier;    // from our pixels to 0..1 across the picture
flat in vec4 picture_part, earlier_part;  // the share of its texture it fills; its last texel's centre
flat in float fade;

uniform sampler2D halo, outgoing;  // the outgoing scene's screen is in sRGB
flat in mat3x2 to_halo;
flat in float glow, outgoing_share;

out vec4 colour;

vec4 look_up(sampler2D source, vec2 place, vec4 part) {
    return textureLod(source, min(place * part.xy, part.zw), 0.0);
}

// How far a place lies outside 0..1.
float beyond(vec2 place) {
    vec2 edge = abs(place - 0.5) - 0.5;
    return max(max(edge.x, edge.y), 0.0);
}

float brightest(vec3 light) { return max(light.r, max(light.g, light.b)); }

vec3 to_srgb(vec3 light) {
#ifdef DEEP
    vec3 curve = 1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055;
#else
    // A least-squares fit, true to a third of a level and cheaper than pow().
    vec3 root = sqrt(light);
    vec3 curve = 0.811040 * root + 0.316512 * sqrt(root) - 0.046832 * light - 0.080720;
#endif
    return mix(curve, 12.92 * light, lessThan(light, vec3(0.0031308)));
}

// Squares stand in for linear light, and leave both ends of a fade exact.
vec3 faded(vec3 fresh, vec3 old, float share) { return sqrt(mix(fresh * fresh, old * old, share)); }

vec4 over_background(vec4 light, vec3 pixel, vec2 across) {
#ifdef HALO
    light.rgb += textureLod(halo, to_halo * pixel, 0.0).rgb * (glow * (1.0 - 0.6 * light.a));
#endif
#ifdef TRANSPARENT
    light.a = clamp(max(light.a, brightest(light.rgb)), 0.0, 1.0);  // a glow is light with no cover
#else
    float dimming = 1.0;
#ifdef VIGNETTE
    dimming -= vignette * smoothstep(0.0, 1.3, length(across * 2.0 - 1.0));
#endif
    light = vec4(light.rgb + background * (dimming * (1.0 - light.a)), 1.0);
#endif
    // What is too bright for the screen spills into white.
    return vec4(clamp(light.rgb + 0.25 * max(brightest(light.rgb) - 1.0, 0.0), 0.0, 1.0), light.a);
}

void main() {
    vec3 pixel = vec3(gl_FragCoord.xy, 1.0);
#ifdef FLIPPED
    pixel.y = height - pixel.y;
#endif
    vec2 place = to_picture * pixel, across = (pixel.xy + frame.xy) / frame.zw;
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
#ifdef SUMMED
    colour = over_background(light, pixel, across) * weight;
#else
#ifdef ENCODED
    colour = vec4(light.rgb, 1.0);
#else
    light = over_background(light, pixel, across);
#ifdef TRANSPARENT
    light.rgb = min(light.rgb / max(light.a, 1e-6), 1.0);
#endif
    colour = vec4(to_srgb(light.rgb), light.a);
#endif
#ifdef EARLIER_ENCODED
    colour.rgb = faded(colour.rgb, old.rgb, old_share);
#endif
#ifdef OUTGOING
    colour.rgb = faded(colour.rgb, textureLod(outgoing, across, 0.0).rgb, outgoing_share);
#endif
#ifndef DEEP
    // The R2 sequence spreads the rounding evenly; it never moves a colour by a whole level.
    vec2 cell = vec2(ivec2(pixel.xy + frame.xy) & 1023);
    colour.rgb += (fract(dot(cell, vec2(0.7548776662, 0.5698402910))) - 0.5) * (0.9 / 255.0);
#endif
#endif
}
