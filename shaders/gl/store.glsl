// Access to the store on OpenGL. It has no 64-bit atomic, so a cell's words are added apart. A
// buffer has a limit on its size, so the store is cut into BANKS of them.

#include "../gpu/packed_cell.h"

#define WORDS_ARE_JOINED 0u
#define StoredCell PackedCell
#define EMPTY_CELL packed_cell(0u, 0u)
#define words_of(cell) cell
#ifndef BANKS
#define BANKS 1
#endif

layout(std430, binding = 0) buffer overflows_buffer { uint overflows[]; };
layout(std430, binding = 7) buffer store_buffer { uint words[]; } banks[BANKS];

uniform uint plane_cells, overflow_mask;
uniform uint bank_bits; // A bank holds 2^bank_bits cells.

#define plane_cells(store) plane_cells
#define overflow_word(store, index) overflows[index]
#define overflow_mask(store) overflow_mask

// Runs ACCESS(words, at) on a cell's bank. Threads may not index `banks` differently from each
// other, so each bank has its own branch.
#if BANKS == 1
#define IN_BANK(index, ACCESS) ACCESS(banks[0].words, 2u * index)
#else
#define IN_BANK(index, ACCESS) \
    for (int bank = 0; bank < BANKS; ++bank) \
        if (index >> bank_bits == uint(bank)) \
            ACCESS(banks[bank].words, 2u * (index & ((1u << bank_bits) - 1u)))
#endif

PackedCell store_cell(Store store, uint index) {
    PackedCell found = packed_cell(0u, 0u);
#define LOAD(words, at) found = packed_cell(words[at], words[at + 1u])
    IN_BANK(index, LOAD);
    return found;
}

PackedCell store_add(Store store, uint index, PackedCell amount) {
    PackedCell old = packed_cell(0u, 0u);
#define ADD_WORDS(words, at) \
    old = packed_cell(atomicAdd(words[at], amount.low), atomicAdd(words[at + 1u], amount.high))
    IN_BANK(index, ADD_WORDS);
    return old;
}
