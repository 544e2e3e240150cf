// Moves a flame's walkers between lanes. In a queue they are 16-byte records, which move in one
// instruction; these turn a run of records into vectors, and back.

typedef uint WalkerRecord __attribute__((vector_size(16))); // x, y, colour, life

// Which of the run's records each lane holds.
FUNCTION Uint record_indices() { return lane_indices() % 4 * (WIDTH / 4) + lane_indices() / 4; }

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
