// Converts a flame's walkers between vectors and records. In a queue, a walker is a 16-byte record,
// which moves in one instruction.

typedef uint WalkerRecord __attribute__((vector_size(16))); // x, y, colour, life

// Returns the index of the record that each lane holds after `load_walkers`.
FUNCTION Uint record_indices() { return lane_indices() % 4 * (WIDTH / 4) + lane_indices() / 4; }

// Permutes a value for each lane into the order of the records.
FUNCTION Uint in_record_order(Uint lanes) {
    Uint holders = lane_indices() % (WIDTH / 4) * 4 + lane_indices() / (WIDTH / 4);
#if defined(__AVX2__)
    return look_up<WIDTH>((const uint*)&lanes, holders);
#else
    return (void)holders, lanes;
#endif
}

FUNCTION FlameWalker load_walkers(const WalkerRecord* from) {
    const Real* rows = (const Real*)from;
    Real x = rows[0], y = rows[1], color = rows[2], life = rows[3];
    transpose(x, y, color, life);
    return {{x, y}, color, (Uint)life};
}

FUNCTION void store_walkers(WalkerRecord* to, FlameWalker walkers) {
    Real a = walkers.position.x, b = walkers.position.y, c = walkers.color, d = (Real)walkers.life;
    transpose(a, b, c, d);
    Real* rows = (Real*)to;
    rows[0] = a, rows[1] = b, rows[2] = c, rows[3] = d;
}

// A walker's extras fill half of a second record.
FUNCTION WalkerExtras load_extras(const WalkerRecord* from) {
    FlameWalker fields = load_walkers(from);
    return {fields.color, fields.life};
}

FUNCTION void store_extras(WalkerRecord* to, WalkerExtras extras) {
    store_walkers(to, {point(ZERO, ZERO), extras.z, extras.marks});
}

// Appends each record to the queue of its map.
NOT_INLINED static void enqueue(const WalkerRecord* records, const uint* maps, uint64 count,
                                WalkerRecord** ends) {
#pragma GCC unroll 8
    for (uint64 i = 0; i < count; ++i) {
        WalkerRecord record = records[i], **end = ends + maps[i], *to = *end;
        *end = to + 1;
        *to = record;
    }
}
