// The sheet that accumulates one thread's samples of a flame. It has a 64-bit cell for each cell of
// the histogram, with 16 bits for each sum. The hits are in the top bits and no colour sum exceeds
// them, so the carry flag shows when a cell is full.

constexpr uint SHEET_BITS = 16;

// A sheet is laid out in bands of vertical strips. A cache line then holds 4x2 cells and a page
// 32x16, so that a thin curve touches fewer of each.
constexpr uint STRIP_WIDTH = 4, BAND_HEIGHT = 16, STRIP_CELLS = STRIP_WIDTH * BAND_HEIGHT;

// A thread's sheet, and the histogram that it is flushed into.
struct Sheet {
    const Histogram& histogram;
    uint64* cells; // Null where hits go straight to the histogram.

    uint stride() const { return round_up(histogram.width, STRIP_WIDTH); }

    // LANES cells from here take the samples that miss, and are never read.
    uint spare() const { return stride() * round_up(histogram.height, BAND_HEIGHT); }

    FUNCTION Uint cell_at(Uint column, Uint row, uint stride) {
        Uint strip = (row & -BAND_HEIGHT) * stride + (column & -STRIP_WIDTH) * BAND_HEIGHT;
        return strip + row % BAND_HEIGHT * STRIP_WIDTH + column % STRIP_WIDTH;
    }

    // Converts a cell's index within a band to its index in the histogram.
    uint histogram_index(uint band, uint cell) const {
        uint row = band * BAND_HEIGHT + cell % STRIP_CELLS / STRIP_WIDTH;
        return row * histogram.width + cell / STRIP_CELLS * STRIP_WIDTH + cell % STRIP_WIDTH;
    }

    uint histogram_index(uint cell) const {
        uint band_cells = stride() * BAND_HEIGHT;
        return histogram_index(cell / band_cells, cell % band_cells);
    }

    // This must be inlined, or GCC decides that it has no effect and drops the call.
    INLINED void prefetch(uint cell) const {
        __builtin_prefetch(cells + cell, 1, 2);
    }

    INLINED void prefetch_histogram(uint cell) const {
        if (cell >= spare()) return;
        uint index = histogram_index(cell);
        __builtin_prefetch(histogram.sums_of(index), 1);
        __builtin_prefetch(histogram.row_locks + index / histogram.width, 1);
    }

    void add_to_histogram(uint cell, uint64 packed) const {
        if (cell >= spare()) return;
        uint index = histogram_index(cell);
        RowLock lock(histogram, index);
        add_unpacked<SHEET_BITS>(histogram.sums_of(index), packed);
    }
};

// Empties one band of a sheet into the histogram.
EXPORT void flush_sheet(const Histogram* histogram, uint64* cells, uint band) {
    const Histogram local = *histogram;
    const Sheet sheet = {local, cells};
    const uint count = sheet.stride() * BAND_HEIGHT;
    uint64* from = cells + uint64{band} * count;
    for (uint cell = 0; cell < count; ++cell) {
        if (from[cell] == 0) continue;
        add_unpacked<SHEET_BITS>(local.sums_of(sheet.histogram_index(band, cell)), from[cell]);
        from[cell] = 0;
    }
}
