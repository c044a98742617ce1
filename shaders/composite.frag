// Lays a layer over what is behind it, in sRGB, by the formulas of the W3C's "Compositing and
// Blending". All images have premultiplied alpha. Each of these may be defined:
//
//   BLEND          a function of the colour behind and the layer's; without it, the target blends
//   FADE           the two are mixed in linear light instead
//   MASKED         the layer takes a mask's alpha
//   OPAQUE         the layer's alpha counts as 1; OPAQUE_MASK and OPAQUE_BEHIND are alike

uniform sampler2D image, mask, behind;
flat in mat3x2 to_image, to_mask;  // from our pixels to their texture coordinates
flat in float opacity;

out vec4 colour;

vec3 add(vec3 back, vec3 front) { return min(back + front, 1.0); }
vec3 screen(vec3 back, vec3 front) { return back + front - back * front; }
vec3 multiply(vec3 back, vec3 front) { return back * front; }
vec3 lighten(vec3 back, vec3 front) { return max(back, front); }
vec3 darken(vec3 back, vec3 front) { return min(back, front); }
vec3 difference(vec3 back, vec3 front) { return abs(back - front); }

vec3 overlay(vec3 back, vec3 front) {
    return mix(2.0 * back * front, screen(2.0 * back - 1.0, front), step(0.5, back));
}

vec3 straight(vec4 premultiplied) { return min(premultiplied.rgb / max(premultiplied.a, 1e-6), 1.0); }

void main() {
    vec3 pixel = vec3(gl_FragCoord.xy, 1.0);
    vec4 front = textureLod(image, to_image * pixel, 0.0);
#ifdef OPAQUE
    front.a = 1.0;
#endif
    colour = front * opacity;
#if defined(MASKED) && !defined(OPAQUE_MASK)
    colour *= textureLod(mask, to_mask * pixel, 0.0).a;
#endif
#if defined(BLEND) || defined(FADE)
    vec4 back = texelFetch(behind, ivec2(pixel.xy), 0);
#ifdef OPAQUE_BEHIND
    back.a = 1.0;
#endif
#ifdef FADE
    // Squares stand in for linear light, and leave both ends of a fade exact.
    colour = vec4(sqrt(mix(back.rgb * back.rgb, front.rgb * front.rgb, opacity)), 1.0);
#else
    colour.rgb = mix(colour.rgb, colour.a * BLEND(straight(back), straight(front)), back.a);
    colour += back * (1.0 - colour.a);
#endif
#endif
}
