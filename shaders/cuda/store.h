// Access to the store on CUDA, where it is one array, and a cell is added to in one atomic.

#include "../gpu/packed_cell.h"

#define WORDS_ARE_JOINED 1u

// The sheet followed by the carries, and the hash table of overflows.
struct Store {
    uint64* cells;
    uint plane_cells;
    uint* overflows;
    uint overflow_mask; // the table's slots, less 1
};

#define plane_cells(store) store.plane_cells
#define overflow_word(store, index) store.overflows[index]
#define overflow_mask(store) store.overflow_mask

// An atomic's result stays whole until it is used. Splitting it would wait for it.
typedef uint64 StoredCell;
#define EMPTY_CELL 0ull

FUNCTION PackedCell words_of(StoredCell cell) { return {uint(cell), uint(cell >> 32u)}; }

FUNCTION PackedCell store_cell(Store store, uint index) { return words_of(store.cells[index]); }

FUNCTION StoredCell store_add(Store store, uint index, PackedCell amount) {
    return atomicAdd(store.cells + index, amount.low | (uint64)amount.high << 32u);
}
