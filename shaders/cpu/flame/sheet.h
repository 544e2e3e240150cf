// A flame's histogram on a CPU: sheets of packed cells, a plane of their carries, and a list of
// the carries' own overflows. A sum is the total of all three.
//
// A packed cell has 16 bits for each sum, in the order red, blue, green and hits. The hits are in
// the top bits and no colour sum exceeds them, so the carry flag shows when a cell is full.

constexpr uint SHEET_BITS = 16;
constexpr uint CARRY_SHIFT = 12;    // A carry stands for 2^12 of a sum.
constexpr uint OVERFLOW_SHIFT = 27; // An overflow stands for 2^15 carries.
constexpr uint64 EACH_SUM = 0x0001000100010001;

// A plane is laid out in bands of vertical strips. A cache line then holds 4x2 cells and a page
// 32x16, so that a thin curve touches fewer of each.
constexpr uint STRIP_WIDTH = 4, BAND_HEIGHT = 16, STRIP_CELLS = STRIP_WIDTH * BAND_HEIGHT;

FUNCTION Uint cell_at(Uint column, Uint row, uint stride) {
    Uint strip = (row & -BAND_HEIGHT) * stride + (column & -STRIP_WIDTH) * BAND_HEIGHT;
    return strip + row % BAND_HEIGHT * STRIP_WIDTH + column % STRIP_WIDTH;
}

FUNCTION uint channel_of_field(uint field) { return field == 1 ? 2 : field == 2 ? 1 : field; }

// Returns the carries to take out of a full cell. The hits keep one, to stay above the colours.
// What is left is under 2^13, so there is room for the heaviest sample: 53,513 hits, at opacity 5.
FUNCTION uint64 carries_of(uint64 full) {
    return (full >> CARRY_SHIFT & 15 * EACH_SUM) - (uint64{1} << 3 * SHEET_BITS);
}

// The planes and the list, which all threads share.
struct PackedHistogram {
    uint64* planes;  // the carries, and then each sheet
    uint* overflows; // CHANNELS * cell + channel, with the cells counted in reading order
    uint overflow_count;
    uint sheets;
    uint plane_cells; // from one plane to the next
    uint width, height;

    uint64* sheet(uint number) const { return planes + uint64{plane_cells} * (number + 1); }
    uint stride() const { return round_up(width, STRIP_WIDTH); }

    // LANES cells from here take the samples that miss, and are never read.
    uint spare() const { return stride() * round_up(height, BAND_HEIGHT); }

    uint row_start(uint row) const {
        return (row & -BAND_HEIGHT) * stride() + row % BAND_HEIGHT * STRIP_WIDTH;
    }

    static uint column_offset(uint column) {
        return (column & -STRIP_WIDTH) * BAND_HEIGHT + column % STRIP_WIDTH;
    }

    uint in_reading_order(uint cell) const {
        uint band = cell / (stride() * BAND_HEIGHT), within = cell % (stride() * BAND_HEIGHT);
        uint row = band * BAND_HEIGHT + within % STRIP_CELLS / STRIP_WIDTH;
        return row * width + within / STRIP_CELLS * STRIP_WIDTH + within % STRIP_WIDTH;
    }

    // Adds carries to a cell. A count that reaches its top bit moves to the list.
    void carry(uint cell, uint64 carries) {
        if (cell >= spare()) return;
        uint64 old = __atomic_load_n(planes + cell, __ATOMIC_RELAXED), tops;
        do tops = (old + carries) & 0x8000 * EACH_SUM;
        while (!replace(planes + cell, old, old + carries - tops));
        for (; SELDOM(tops); tops &= tops - 1) {
            uint channel = channel_of_field(__builtin_ctzll(tops) / SHEET_BITS);
            uint slot = __atomic_fetch_add(&overflow_count, 1u, __ATOMIC_RELAXED);
            overflows[slot] = CHANNELS * in_reading_order(cell) + channel;
        }
    }

    // Deposits a sample on a sheet that other threads use too.
    INLINED void add_shared(uint64* sheet, uint cell, uint64 hit) {
        uint64 old = __atomic_load_n(sheet + cell, __ATOMIC_RELAXED), carries;
        do carries = SELDOM(old + hit < old) ? carries_of(old) : 0;
        while (!replace(sheet + cell, old, old - (carries << CARRY_SHIFT) + hit));
        if (SELDOM(carries)) carry(cell, carries);
    }

    static INLINED bool replace(uint64* word, uint64& old, uint64 next) {
        return __atomic_compare_exchange_n(word, &old, next, true, __ATOMIC_RELAXED,
                                           __ATOMIC_RELAXED);
    }
};

typedef uint64 CellSums __attribute__((vector_size(8 * CHANNELS)));

FUNCTION void add_fields(CellSums& sums, uint64 packed, uint shift) {
    const CellSums places = {0, 2 * SHEET_BITS, SHEET_BITS, 3 * SHEET_BITS};
    sums += ((CellSums{} + packed) >> places & 0xFFFF) << shift;
}

// Writes a rectangle of cells as 64-bit sums, without their overflows. The corner is in two's
// complement, and past the histogram's edge the last cell is repeated.
EXPORT void unpack_cells(const PackedHistogram* histogram, uint left, uint top, uint columns,
                         uint rows, uint64* out) {
    const PackedHistogram from = *histogram;
    for (uint y = 0; y < rows; ++y) {
        const uint64* row = from.planes + from.row_start(clamp_cell(top + y, from.height));
        for (uint x = 0; x < columns; ++x, out += CHANNELS) {
            const uint64* cell = row + from.column_offset(clamp_cell(left + x, from.width));
            CellSums sums = {};
            add_fields(sums, *cell, CARRY_SHIFT);
            for (uint k = 0; k < from.sheets; ++k) add_fields(sums, *(cell += from.plane_cells), 0);
            __builtin_memcpy(out, &sums, sizeof sums);
        }
    }
}

// Fills an empty histogram's first sheet and carries from sums, each under 2^28.
EXPORT void pack_cells(const PackedHistogram* histogram, const uint64* sums, uint top, uint rows) {
    for (uint y = top; y < top + rows; ++y) {
        for (uint x = 0; x < histogram->width; ++x, sums += CHANNELS) {
            uint64 packed = 0, carries = 0;
            for (uint field = 0; field < CHANNELS; ++field) {
                uint64 sum = sums[channel_of_field(field)], count = sum >> CARRY_SHIFT;
                if (field == HITS && count) --count;
                packed |= (sum - (count << CARRY_SHIFT)) << field * SHEET_BITS;
                carries |= count << field * SHEET_BITS;
            }
            uint cell = histogram->row_start(y) + histogram->column_offset(x);
            histogram->planes[cell] = carries, histogram->sheet(0)[cell] = packed;
        }
    }
}
