// From linear light to what a screen shows. Each of these may be defined:
//
//   VIGNETTE     the background darkens to the corners
//   HALO         bright parts glow
//   DEEP         the result has 16 bits
//   CLEAR        it is a layer's, with premultiplied alpha in the place of the background

flat in vec3 background;
flat in float vignette, glow;
flat in mat3x2 to_frame, to_halo;  // from our pixels to 0..1 across the whole picture, and the halo
uniform sampler2D halo;

float brightest(vec3 light) { return max(light.r, max(light.g, light.b)); }

vec3 background_at(vec3 pixel) {
#ifdef VIGNETTE
    return background * (1.0 - vignette * smoothstep(0.0, 1.3, length(to_frame * pixel * 2.0 - 1.0)));
#else
    return background;
#endif
}

vec3 over_background(vec4 light, vec3 pixel) {
#ifdef HALO
    light.rgb += textureLod(halo, to_halo * pixel, 0.0).rgb * (glow * (1.0 - 0.6 * light.a));
#endif
    light.rgb += background_at(pixel) * (1.0 - light.a);
    // What is too bright for the screen spills into white.
    return clamp(light.rgb + 0.25 * max(brightest(light.rgb) - 1.0, 0.0), 0.0, 1.0);
}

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

// The R2 sequence spreads the rounding evenly; it never moves a colour by a whole level.
float dither(vec2 cell) {
    return (fract(dot(cell, vec2(0.7548776662, 0.5698402910))) - 0.5) * (0.9 / 255.0);
}

// A draft's quick likeness of `cut_out.glsl`, from its colour and its background's in sRGB.
vec4 cleared(vec3 shown, vec3 back, float cover) {
    float level = dot(shown, vec3(1.0 / 3.0)), behind = dot(back, vec3(1.0 / 3.0));
    float own = sqrt(clamp(mix(behind * behind, level * level, 1.0 / max(cover, 1e-3)), 0.0, 1.0));
    vec3 room = mix(back, 1.0 - back, greaterThan(shown, back));
    float least = brightest(abs(shown - back) / max(room, 0.004));
    float alpha = min(max(cover * (own + behind + 0.004) / (level + behind + 0.004), least), 1.0);
    return vec4(shown - back * (1.0 - alpha), alpha);
}

// All of it at once, for a draft. The alpha stays the cover, unless it is CLEAR.
vec4 encoded(vec4 light) {
    vec3 pixel = vec3(gl_FragCoord.xy, 1.0);
    vec4 colour = vec4(to_srgb(over_background(light, pixel)), light.a);
#ifdef CLEAR
    colour = cleared(colour.rgb, to_srgb(background_at(pixel)), light.a);
#endif
    return vec4(colour.rgb + dither(floor(pixel.xy)), colour.a);
}
