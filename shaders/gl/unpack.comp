// Writes the sums of a tile of `columns` by `rows` cells, whose corner is at `left` and `top`.

#include "prelude.glsl"
#include "specialisation"
#include "store.glsl"
#include "../gpu/unpack.h"

layout(local_size_x = SQUARE_SIDE, local_size_y = SQUARE_SIDE) in;

layout(std430, binding = 1) writeonly buffer histogram_buffer { CellSums histogram[]; };

uniform uint width, height, left, top, columns, rows;

void main() {
    uint x = gl_GlobalInvocationID.x, y = gl_GlobalInvocationID.y;
    if (x >= columns || y >= rows) return;
    histogram[y * columns + x] = unpack_cell(GLOBALS, width, height, left + x, top + y);
}
