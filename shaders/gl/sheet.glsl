// The sheet, as OpenGL's kernels add to it.

layout(std430, binding = 5) buffer SheetBuffer { uint sheet[]; };

// A 64-bit add from two 32-bit ones: the thread that wraps the low word carries into the high one.
void sheet_add(WalkBuffers buffers, uint cell, uint low, uint high, out uint old_low,
               out uint old_high) {
    old_low = atomicAdd(sheet[2u * cell], low);
    old_high = atomicAdd(sheet[2u * cell + 1u], high + uint(old_low + low < old_low));
}
