// A tile accumulates a work item's samples in shared memory. Its cells are packed like the store's,
// but their low and high words lie in two planes. Side by side, each add would use only every other
// memory bank.
//
// The target supplies `tile`, address_of and atomicAdd.

#define TOP_BITS 0x80008000u

FUNCTION uint store_index(WorkItem item, uint width, uint row, uint column) {
    return item.origin + row * width + column;
}

FUNCTION void clear_tile(uint cells, uint lane) {
    for (uint index = lane; index < cells; index += GROUP_SIZE) {
        tile[index] = 0u;
        tile[index + TILE_CELLS] = 0u;
    }
}

// Returns the bits that an add changes from 1 to 0. An amount is far less than half of a sum's
// range, so a sum wraps exactly when its top bit is cleared.
FUNCTION uint cleared_bits(uint old, uint amount) { return old & ~(old + amount); }

// Adds to the store the carries of a tile's cell.
FUNCTION void carry_from_tile(Store store, uint cell, PackedCell carries) {
    // Where the store's words are joined, it expects blue's carry to have spilled into green.
    Add spill = add_of(cell, packed_cell(0u, WORDS_ARE_JOINED * (carries.low >> 16u)));
    carries.high += carries_of(spill, make_add(store, 0u, spill)).amount.high;
    add_carries(store, add_of(cell, carries));
}

// Deposits a sample. As in the store, the thread that makes a sum wrap passes the carry on.
FUNCTION void deposit_on_tile(Store store, WorkItem item, uint width, Sample projected,
                              PackedCell hit) {
    // The index is signed, so that the compiler can fold the second plane's offset into it.
    int index = int(projected.row * item.stride + projected.column);
    uint low = atomicAdd(address_of(tile[index]), hit.low);
    uint high = atomicAdd(address_of(tile[index + int(TILE_CELLS)]), hit.high);
    low = cleared_bits(low, hit.low);
    high = cleared_bits(high, hit.high);
    if (((low | high) & TOP_BITS) == 0u) return;
    carry_from_tile(store, store_index(item, width, projected.row, projected.column),
                    packed_cell((low & TOP_BITS) >> 15u, (high & TOP_BITS) >> 15u));
}

// Adds the tile to the store.
FUNCTION void flush_tile(Store store, WorkItem item, uint width, uint cells, uint lane) {
    for (uint index = lane; index < cells; index += GROUP_SIZE) {
        PackedCell sums = packed_cell(tile[index], tile[index + TILE_CELLS]);
        if (is_empty(sums)) continue;
        uint cell = store_index(item, width, index / item.stride, index % item.stride);
        add_to_sheet(store, add_of(cell, sums));
    }
}
