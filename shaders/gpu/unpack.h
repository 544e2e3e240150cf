// Turns a tile of the store into plain 64-bit sums, with a thread for each cell. store.h describes
// the format. GLSL has no 64-bit integer, so a sum is two words.
//
// The target supplies WORDS_ARE_JOINED, and for its Store: store_cell, plane_cells, overflow_word
// and overflow_mask.

// A 64-bit number.
struct Wide {
    uint low, high;
};

// A cell's sums, in the order of the histogram's channels.
struct CellSums {
    Wide red, green, blue, hits;
};

// Returns a sum from what is left in its 16 bits, how often it wrapped, and how often the sum below
// it spilled into it.
FUNCTION Wide whole_sum(uint left, Wide wraps, Wide spills) {
    uint low = (wraps.low << 16u) | left, high = (wraps.high << 16u) | (wraps.low >> 16u);
    Wide sum = {low - spills.low, high - spills.high - uint(low < spills.low)};
    return sum;
}

FUNCTION CellSums whole_sums(PackedCell cell, CellSums wraps) {
    Wide none = {0u, 0u};
    Wide across = {WORDS_ARE_JOINED * wraps.blue.low, WORDS_ARE_JOINED * wraps.blue.high};
    CellSums sums = {whole_sum(cell.low & 0xFFFFu, wraps.red, none),
                     whole_sum(cell.high & 0xFFFFu, wraps.green, across),
                     whole_sum(cell.low >> 16u, wraps.blue, wraps.red),
                     whole_sum(cell.high >> 16u, wraps.hits, wraps.green)};
    return sums;
}

FUNCTION CellSums overflows_of(Store store, uint cell) {
    uint slot = first_overflow_slot(cell);
    while (is_others_key(overflow_word(store, slot_start(store, slot)), cell)) ++slot;
    uint at = slot_start(store, slot); // A free slot's counts are 0.
    CellSums counts = {{0u, 0u}, {0u, 0u}, {0u, 0u}, {0u, 0u}};
    counts.red.low = overflow_word(store, at + 1u);
    counts.blue.low = overflow_word(store, at + 2u);
    counts.green.low = overflow_word(store, at + 3u);
    counts.hits.low = overflow_word(store, at + 4u);
    return counts;
}

// Takes a column or a row in two's complement. Past the store's edge, the last cell is repeated.
FUNCTION uint clamp_cell(uint index, uint count) {
    return int(index) < 0 ? 0u : min_of(index, count - 1u);
}

FUNCTION CellSums unpack_cell(Store store, uint width, uint height, uint column, uint row) {
    uint cell = clamp_cell(row, height) * width + clamp_cell(column, width);
    PackedCell carries = store_cell(store, plane_cells(store) + cell);
    return whole_sums(store_cell(store, cell), whole_sums(carries, overflows_of(store, cell)));
}
