// Enlarges what `bends.frag` has made. Only beside its marks does the depth let a later pass in.

uniform sampler2D source, unmarked;  // only a CLEAR picture needs the second, for its alpha
flat in vec4 to_source;  // from our pixels to its texture coordinates: factors and offsets

out vec4 colour;

void main() {
    vec2 place = gl_FragCoord.xy * to_source.xy + to_source.zw;
    colour = textureLod(source, place, 0.0);
    gl_FragDepth = colour.a > 0.0 ? 1.0 : 0.0;
#ifdef CLEAR
    colour.a = textureLod(unmarked, place, 0.0).a;
#else
    colour.a = 1.0;
#endif
}
