// A GPU's histogram, which is called its store. It has three levels:
//
// 1. The sheet has a packed cell for each cell: 16 bits each for red, blue, green and hits.
// 2. The plane of carries has the same form, and counts how often each of those sums has wrapped.
// 3. A small hash table counts how often the carries have wrapped. Few cells are ever in it.
//
// A sum that wraps also spills 1 into the next sum. That is left there, and unpack.h subtracts it.
// Adds commute, so the totals do not depend on the order of the threads.
//
// The target supplies WORDS_ARE_JOINED, which is 1 if a cell's two words are added as one number,
// StoredCell with EMPTY_CELL and words_of, and for its Store: store_add, plane_cells, overflow_word
// and overflow_mask.

// Returns a word's two sums as 1 if adding `amount` and a carry from below made them wrap.
FUNCTION uint wrapped_sums(uint old, uint amount, uint carry) {
    uint sum = old + amount + carry;
    return (((old & amount) | ((old | amount) & ~sum)) >> 15u) & 0x10001u;
}

// An amount for one cell of a plane. An empty amount stands for no add at all.
struct Add {
    uint cell;
    PackedCell amount;
};

FUNCTION Add add_of(uint cell, PackedCell amount) {
    Add add = {cell, amount};
    return add;
}

// Makes an atomic add to the plane that starts at `plane`, and returns the cell's old value.
FUNCTION StoredCell make_add(Store store, uint plane, Add add) {
    StoredCell old = EMPTY_CELL;
    if (!is_empty(add.amount)) old = store_add(store, plane + add.cell, add.amount);
    return old;
}

// Returns the add that the next level needs. The old value shows which thread made a sum wrap, and
// that thread passes the carry on. So no race can lose a hit.
FUNCTION Add carries_of(Add add, StoredCell stored) {
    PackedCell old = words_of(stored);
    uint low = wrapped_sums(old.low, add.amount.low, 0u), spill = WORDS_ARE_JOINED * (low >> 16u);
    return add_of(add.cell, packed_cell(low, wrapped_sums(old.high, add.amount.high, spill)));
}

// Adds to the hash table. The host sizes it so that it is never full.
FUNCTION void count_overflows(Store store, Add add) {
    if (is_empty(add.amount)) return;
    uint slot = first_overflow_slot(add.cell);
    while (is_others_key(atomicCAS(address_of(overflow_word(store, slot_start(store, slot))), 0u,
                                   add.cell + 1u),
                         add.cell))
        ++slot;
    uint at = slot_start(store, slot);
    atomicAdd(address_of(overflow_word(store, at + 1u)), add.amount.low & 1u);
    atomicAdd(address_of(overflow_word(store, at + 2u)), add.amount.low >> 16u);
    atomicAdd(address_of(overflow_word(store, at + 3u)), add.amount.high & 1u);
    atomicAdd(address_of(overflow_word(store, at + 4u)), add.amount.high >> 16u);
}

FUNCTION void add_carries(Store store, Add add) {
    count_overflows(store, carries_of(add, make_add(store, plane_cells(store), add)));
}

FUNCTION void add_to_sheet(Store store, Add add) {
    add_carries(store, carries_of(add, make_add(store, 0u, add)));
}

// An atomic's result takes hundreds of cycles to arrive. So a walker starts its adds before a step,
// and looks at their results after it. They must not live from one turn of a loop to the next, as a
// compiler may then copy them between registers at once, and wait for them there.
struct Deposits {
    Add sample_add, carry_add;
    StoredCell old_sums, old_carries;
};

FUNCTION Deposits no_deposits() {
    PackedCell zero = packed_cell(0u, 0u);
    Deposits deposits = {add_of(0u, zero), add_of(0u, zero), EMPTY_CELL, EMPTY_CELL};
    return deposits;
}

FUNCTION void start_deposits(Store store, INOUT(Deposits) deposits) {
    deposits.old_sums = make_add(store, 0u, deposits.sample_add);
    deposits.old_carries = make_add(store, plane_cells(store), deposits.carry_add);
}

// Looks at the results, and lines up the adds for the next step.
FUNCTION void settle_deposits(Store store, INOUT(Deposits) deposits, Add next_sample) {
    count_overflows(store, carries_of(deposits.carry_add, deposits.old_carries));
    deposits.carry_add = carries_of(deposits.sample_add, deposits.old_sums);
    deposits.sample_add = next_sample;
}

// Makes the adds that are still lined up after the last step.
FUNCTION void finish_deposits(Store store, Deposits deposits) {
    add_carries(store, deposits.carry_add);
    add_to_sheet(store, deposits.sample_add);
}
