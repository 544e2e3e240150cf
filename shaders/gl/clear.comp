// Empties the histogram.

#include "prelude.glsl"

layout(local_size_x = GROUP_SIZE) in;

layout(std430, binding = 0) writeonly buffer HistogramBuffer { uvec4 half_cells[]; };

uniform uint cells;

void main() {
    uint threads = gl_NumWorkGroups.x * GROUP_SIZE;
    for (uint index = gl_GlobalInvocationID.x; index < 2u * cells; index += threads)
        half_cells[index] = uvec4(0u);
}
