// The final pass: reprojects a picture onto the screen's camera, lays it over the background,
// and goes from linear light to dithered sRGB.

flat in vec2 size;
flat in vec3 background;
flat in float vignette;

uniform sampler2D picture;
flat in mat3x2 to_picture;  // from our pixels to 0..1 across the picture
flat in vec4 picture_part;  // the share of its texture that it fills, and its last texel's centre

#if EARLIER
uniform sampler2D earlier;  // the picture before, which fades out and fills what this one misses
flat in mat3x2 to_earlier;
flat in vec4 earlier_part;
flat in float fade;
#endif

#if HALO
uniform sampler2D halo;
flat in float glow;
#endif

#if CURTAIN
uniform sampler2D curtain;  // in sRGB
flat in float curtain_share;
#endif

out vec4 colour;

vec4 look_up(sampler2D source, vec2 place, vec4 part) {
    return textureLod(source, min(place * part.xy, part.zw), 0.0);
}

// How far a place lies outside 0..1.
float beyond(vec2 place) {
    vec2 edge = abs(place - 0.5) - 0.5;
    return max(max(edge.x, edge.y), 0.0);
}

// A least-squares fit to the sRGB curve, true to a third of a level and cheaper than pow().
vec3 to_srgb(vec3 light) {
    vec3 root = sqrt(light);
    vec3 curve = 0.811040 * root + 0.316512 * sqrt(root) - 0.046832 * light - 0.080720;
    return mix(curve, 12.92 * light, lessThan(light, vec3(0.0031308)));
}

void main() {
    vec3 pixel = vec3(gl_FragCoord.xy, 1.0);
    vec2 place = to_picture * pixel;
    vec4 fractal = look_up(picture, place, picture_part);
#if EARLIER
    vec2 old_place = to_earlier * pixel;
    float old_share = clamp(fade + 60.0 * (beyond(place) - beyond(old_place)), 0.0, 1.0);
    fractal = mix(fractal, look_up(earlier, old_place, earlier_part), old_share);
#endif
    vec2 outward = pixel.xy / size * 2.0 - 1.0;
    float dimming = 1.0 - vignette * smoothstep(0.0, 1.3, sqrt(dot(outward, outward)));
    vec3 light = fractal.rgb + background * (dimming * (1.0 - fractal.a));
#if HALO
    light += textureLod(halo, place, 0.0).rgb * (glow * (1.0 - 0.6 * fractal.a));
#endif
    // What is too bright for the screen spills into white.
    light += 0.25 * max(max(light.r, max(light.g, light.b)) - 1.0, 0.0);
    // The R2 sequence spreads the rounding evenly; it never moves a colour by a whole level.
    float dither = fract(dot(pixel.xy, vec2(0.7548776662, 0.5698402910))) - 0.5;
    vec3 shown = to_srgb(clamp(light, 0.0, 1.0));
#if CURTAIN
    // Squares stand in for linear light, and leave both ends of the fade exact.
    vec3 old = textureLod(curtain, pixel.xy / size, 0.0).rgb;
    shown = sqrt(mix(shown * shown, old * old, curtain_share));
#endif
    colour = vec4(shown + dither * (0.9 / 255.0), 1.0);
}
