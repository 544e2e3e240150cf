// A tile accumulates a work item's samples in shared memory. A cell is two words, each of two
// 16-bit sums. Plane 0 has red in the low half and blue in the high half; plane 1 has green and the
// hits. If the two words lay side by side, each add would use only every other memory bank.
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

// Returns the bits that an add changes from 1 to 0. An amount is far less than half of a sum's
// range, so a sum overflows exactly when its top bit is cleared.
FUNCTION uint cleared_bits(uint old, uint amount) { return old & ~(old + amount); }

// Adds to the histogram what the two sums of one word lost by overflow.
FUNCTION void carry_overflow(WalkBuffers buffers, uint cell, uint plane, uint cleared) {
    int low = int(cleared >> 15u) & 1, high = int(cleared >> 31u);
    histogram_add(buffers, cell, plane, low * 65536);
    // The low sum's carry also spilled into the high sum, so it is subtracted here.
    histogram_add(buffers, cell, plane + 2u, high * 65536 - low);
}

// Deposits a sample. Sums may overflow: the old value shows which thread overflowed one, and that
// thread adds the lost amount to the histogram. So no race can lose a hit.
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

// Adds the tile to the histogram. Neighbouring threads take a cell's two planes, because those sums
// are neighbours in the histogram.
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
