// One triangle that covers the viewport.
//
// It also hands the fragment shader its constants, as `flat in` variables. llvmpipe loads a
// uniform afresh for every few pixels, which costs eight times as much.

DECLARE_CONSTANTS

void main() {
    PASS_CONSTANTS
    gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}
