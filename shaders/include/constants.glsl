// The values that a generated FORMULA takes from named parameters.

#if CONSTANTS > 0
uniform vec2 given_constants[CONSTANTS];
vec2 constants[CONSTANTS];

// Once, before the loop: llvmpipe would read a uniform again in every pass.
void load_constants() { constants = given_constants; }
#else
void load_constants() {}
#endif
