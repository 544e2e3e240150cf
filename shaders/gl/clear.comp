// Zeroes a buffer.

#include "prelude.glsl"

layout(local_size_x = GROUP_SIZE) in;

layout(std430, binding = 0) writeonly buffer cleared_buffer { uvec2 pairs[]; };

uniform uint count;

void main() {
    uint threads = gl_NumWorkGroups.x * GROUP_SIZE;
    for (uint index = gl_GlobalInvocationID.x; index < count; index += threads)
        pairs[index] = uvec2(0u);
}
