// A tile gathers a work item's samples in shared memory. A cell is two words of two 16-bit sums:
// red under blue in plane 0, and green under the hits in plane 1. Side by side, each add would
// reach only every other bank of the memory.
//
// The target supplies `tile`, shared_address, atomicAdd and histogram_add.

#define TOP_BITS 0x80008000u

FUNCTION uint histogram_cell(WorkItem item, uint width, uint row, uint column) {
    return item.origin + row * width + column;
}

FUNCTION void clear_tile(uint cells, uint lane) {
    for (uint index = lane; index < cells; index += GROUP_SIZE) {
        tile[index] = 0u;
        tile[index + TILE_CELLS] = 0u;
    }
}

// An amount is far under half of a sum's range, so a sum wraps just when its top bit falls.
FUNCTION uint cleared_bits(uint old, uint amount) { return old & ~(old + amount); }

FUNCTION void carry_overflow(WalkBuffers buffers, uint cell, uint plane, uint cleared) {
    int low = int(cleared >> 15u) & 1, high = int(cleared >> 31u);
    histogram_add(buffers, cell, plane, low * 65536);
    // The low sum's carry ran on into the high one, and is taken back here.
    histogram_add(buffers, cell, plane + 2u, high * 65536 - low);
}

// Sums are allowed to wrap. The old value tells the one thread that wrapped a sum, and it pays the
// difference into the histogram, so no race can lose a hit.
FUNCTION void deposit_on_tile(WalkBuffers buffers, WorkItem item, uint width, Sample projected,
                              uint color) {
    // The index is signed, so that the compiler can fold the second plane's offset into it.
    int index = int(projected.row * item.stride + projected.column);
    uint red_blue = color & 0xFF00FFu, green_hit = ((color >> 8u) & 255u) | 0x10000u;
    uint first = atomicAdd(shared_address(tile[index]), red_blue);
    uint second = atomicAdd(shared_address(tile[index + int(TILE_CELLS)]), green_hit);
    first = cleared_bits(first, red_blue);
    second = cleared_bits(second, green_hit);
    if (((first | second) & TOP_BITS) == 0u) return;
    uint cell = histogram_cell(item, width, projected.row, projected.column);
    carry_overflow(buffers, cell, 0u, first);
    carry_overflow(buffers, cell, 1u, second);
}

// Neighbouring threads take a cell's two planes, as their sums are neighbours in the histogram.
FUNCTION void flush_tile(WalkBuffers buffers, WorkItem item, uint width, uint cells, uint lane) {
    uint plane = lane % 2u;
    for (uint index = lane / 2u; index < cells; index += GROUP_SIZE / 2u) {
        uint pair = tile[index + plane * TILE_CELLS];
        if (pair == 0u) continue;
        uint cell = histogram_cell(item, width, index / item.stride, index % item.stride);
        histogram_add(buffers, cell, plane, int(pair & 0xFFFFu));
        histogram_add(buffers, cell, plane + 2u, int(pair >> 16u));
    }
}
