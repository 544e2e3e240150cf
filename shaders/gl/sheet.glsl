// Atomic adds to the sheet on OpenGL.

layout(std430, binding = 5) buffer sheet_buffer { uint sheet[]; };

// Adds to a 64-bit cell with 32-bit atomics. The thread that wraps the low word adds the carry.
void sheet_add(WalkBuffers buffers, uint cell, uint low, uint high, out uint old_low,
               out uint old_high) {
    old_low = atomicAdd(sheet[2u * cell], low);
    old_high = atomicAdd(sheet[2u * cell + 1u], high + uint(old_low + low < old_low));
}
