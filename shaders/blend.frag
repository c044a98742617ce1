// Enlarges what `bends.frag` has made. Only beside its marks does the depth let a later pass in.

uniform sampler2D source;
flat in vec4 to_source;  // from our pixels to its texture coordinates: factors and offsets

out vec4 colour;

void main() {
    colour = textureLod(source, gl_FragCoord.xy * to_source.xy + to_source.zw, 0.0);
    gl_FragDepth = colour.a > 0.0 ? 1.0 : 0.0;
    colour.a = 1.0;
}
