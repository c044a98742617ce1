// A picture without its background, for editors and players, which lay pictures together in sRGB.
//
// Our own mixing is in linear light, so our cover and colours would be wrong there. These are
// chosen so that, laid over the background in sRGB, they give just what the opaque picture shows.
// With BLENDS_IN_SRGB the picture's cover is meant for sRGB already.

flat in float solidity;  // how much more opaque it is than it looks

const float UNSEEN = 0.4 / 255.0;

// The alpha at which the figure's own colour, mixed in sRGB, looks as its cover does in light.
float apparent_alpha(vec4 light, vec3 behind) {
    float cover = clamp(light.a, 0.0, 1.0);
#ifdef BLENDS_IN_SRGB
    return cover;
#else
    vec3 own = clamp(light.rgb / max(light.a, 1e-9), 0.0, 1.0);
    vec3 whole_way = to_srgb(own) - to_srgb(behind);
    vec3 gone = to_srgb(mix(behind, own, cover)) - to_srgb(behind);
    // The small terms decide where the figure has the background's colour.
    float alpha = (dot(gone, whole_way) + 1e-5 * cover) / (dot(whole_way, whole_way) + 1e-5);
    return cover > 0.999 ? 1.0 : clamp(alpha * solidity, 0.0, 1.0);
#endif
}

// From linear light, and to sRGB with straight alpha.
vec4 cut_out(vec3 opaque, vec3 behind, float alpha) {
    vec3 back = to_srgb(behind);
    vec3 change = to_srgb(opaque) - back;
    // With any less alpha the colour would have to be beyond black or white, as for a glow.
    vec3 room = mix(back, 1.0 - back, greaterThan(change, vec3(0.0)));
    float least = min(brightest((abs(change) - UNSEEN) / max(room, 1e-6)), 1.0);
#ifdef DEEP
    alpha = max(alpha, least);
#else
    // It is rounded here, so that the colour can make up for that.
    alpha = max(floor(alpha * 255.0 + 0.5), ceil(least * 255.0)) / 255.0;
#endif
    return vec4(clamp(back + change / max(alpha, 1e-6), 0.0, 1.0), alpha);
}
