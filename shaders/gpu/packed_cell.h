// The cells of a store and the slots of its hash table. store.h describes them.

// Four 16-bit sums: red and blue in the low word, and green and hits in the high one.
struct PackedCell {
    uint low, high;
};

FUNCTION PackedCell packed_cell(uint low, uint high) {
    PackedCell cell = {low, high};
    return cell;
}

FUNCTION bool is_empty(PackedCell cell) { return (cell.low | cell.high) == 0u; }

// Returns where the search for a cell starts, before masking. It goes on from slot to slot.
FUNCTION uint first_overflow_slot(uint cell) {
    uint product = cell * OVERFLOW_HASH;
    return product ^ (product >> 16u);
}

#define slot_start(store, slot) (OVERFLOW_WORDS * ((slot) & overflow_mask(store)))

// Returns whether the search for a cell must go on past a slot with this key. The key must not be
// used after that loop, as llvmpipe keeps only the value of the last lane to leave it.
FUNCTION bool is_others_key(uint key, uint cell) { return key != 0u && key != cell + 1u; }
