// A field's table of rows of four numbers, which lies in a texture 4096 wide.

vec4 row_of(sampler2D table, int row) { return texelFetch(table, ivec2(row & 4095, row >> 12), 0); }
