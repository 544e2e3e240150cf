// Plotters receive a flame's samples, one batch at a time.

#include "sheet.h"
#include "bins.h"

// Deposits samples on a sheet. Most cells are not in the cache, and a burst of prefetches stalls
// the core. So samples wait in a ring buffer, while their cells are prefetched a few at a time
// during the next batch's arithmetic. With bins, they go from the ring into those instead.
class SheetPlotter {
public:
    SheetPlotter(PackedHistogram& histogram, uint64* sheet, bool is_shared, const WorkQueue& queue,
                 Palette palette, Bins bins)
        : histogram(histogram), sheet(sheet), is_shared(is_shared), stride(histogram.stride()),
          spare(histogram.spare()), queue(queue), palette(palette), bins(bins) {
        for (uint bin = 0; bin < bins.count; ++bin) bins.ends[bin] = bins.start(bin);
        for (uint i = 0; i < PLAIN_COLORS && i < palette.size; ++i) {
            PackedHit hit = opaque_hit(splat(palette.colors[i]));
            hits[i] = uint64{hit.high[0]} << 32 | hit.low[0];
        }
    }

    void begin(const WorkItem& item) {
        uint left = item.left, top = item.top, width = histogram.width;
        uint first = item.origin + top * width + left;
        corner_column = first % width - left, corner_row = first / width - top;
    }

    bool is_stopped() const { return queue.is_stopped(); }

    // Runs `work` for each vector of a batch, and each time prefetches QUARTERS / 4 of a vector of
    // cells. To keep up with the samples, the QUARTERS of a batch's loops must add up to 4.
    template <uint QUARTERS, class Work>
    INLINED void for_each_prefetching(uint vectors, Work work) {
        constexpr uint SAMPLES = QUARTERS * WIDTH / 4;
        const uint64* const sums = sheet;
        const uint64 last = queued;
        const bool prefetches = bins.count == 0;
        uint64 next = prefetched;
        for (uint k = 0; k < vectors; ++k, next += SAMPLES) {
            for (uint i = 0; i < SAMPLES && prefetches; ++i)
                __builtin_prefetch(sums + cells[next % RING + i], 1, 2);
            work(k);
        }
        prefetched = next < last ? next : last;
    }

    // With HAS_RGB, the samples' colours are in `rgb`, and are not looked up.
    template <bool HAS_RGB>
    void add_batch(const WorkItem item, const Xform& __restrict__ xform,
                   FlameWalker* const* walkers, const Mask* visible, const Uint* rgb,
                   uint vectors) {
        const uint64 arrived = prefetched > LAG ? prefetched - LAG : 0;
        const uint64 must_free = queued > RING - BATCH ? queued - (RING - BATCH) : 0;
        deposit_to(arrived > must_free ? arrived : must_free);

        const uint stride = this->stride, left = corner_column, top = corner_row;
        const Uint missed = lane_indices() + spare;
        const Palette colors = palette;
        const bool uses_palette_hits =
            !HAS_RGB && colors.size <= PLAIN_COLORS && is_opaque_unblended(colors, xform);
        uint64 end = queued;
        auto put = [&](Uint cell, Real coordinate) INLINED {
            const uint slot = end % RING, own = PLAIN_COLORS + slot;
            store(cells + slot, cell);
            if (uses_palette_hits) {
                store(hit_indices + slot, to_uint(palette_position(colors, coordinate)));
            } else {
                store(hit_indices + slot, lane_indices() + own);
                store_pairs(hits + own, HAS_RGB ? hit_of_rgb(xform, (Uint)coordinate)
                                                : hit_of(colors, xform, coordinate));
            }
            end += WIDTH;
        };
        auto color_of = [&](uint k) INLINED { return HAS_RGB ? (Real)rgb[k] : walkers[k]->color; };
        auto cell_of = [&](uint k) INLINED {
            Sample projected =
                project(item, walkers[k]->position.x, walkers[k]->position.y, walkers[k]->color);
            Uint cell = cell_at(projected.column + left, projected.row + top, stride);
            return projected.inside && visible[k] ? cell : missed;
        };
#if defined(__AVX512F__)
        // With AVX-512, it is cheap to drop the samples that miss.
        alignas(64) uint kept_cells[BATCH + WIDTH];
        alignas(64) float coordinates[BATCH + WIDTH];
        uint count = 0;
        for_each_prefetching<1>(vectors, [&](uint k) INLINED {
            __m512i cell = (__m512i)cell_of(k);
            __m512 color = color_of(k);
            __mmask16 lanes = _mm512_cmpneq_epi32_mask(cell, (__m512i)missed);
            store(kept_cells + count, _mm512_mask_compress_epi32(cell, lanes, cell));
            store(coordinates + count, _mm512_mask_compress_ps(color, lanes, color));
            count += __builtin_popcount(lanes);
        });
        store(kept_cells + count, missed);
        store(coordinates + count, Real{});
        for_each_prefetching<1>((count + WIDTH - 1) / WIDTH, [&](uint k) INLINED {
            put(load<Uint>(kept_cells + k * WIDTH), load<Real>(coordinates + k * WIDTH));
        });
#else
        for_each_prefetching<2>(vectors, [&](uint k) INLINED { put(cell_of(k), color_of(k)); });
#endif
        queued = end;
    }

    void finish() {
        deposit_to(queued);
        for (uint bin = 0; bin < bins.count; ++bin) empty_bin(bin);
        histogram.carry(full_cell, carries);
    }

private:
    static constexpr uint LAG = 64, RING = 2 * BATCH; // in samples
    static constexpr uint PLAIN_COLORS = 256;
    PackedHistogram& histogram;
    uint64* const sheet;
    const bool is_shared; // whether other threads deposit on the same sheet
    const uint stride, spare;
    const WorkQueue& queue;
    const Palette palette;
    const Bins bins;
    uint corner_column = 0, corner_row = 0; // of the item's window in the histogram, modulo 2^32
    uint full_cell = 0;
    uint64 carries = 0; // those of `full_cell`, which wait to be added
    uint64 queued = 0, prefetched = 0, deposited = 0;
    alignas(64) uint cells[RING + WIDTH] = {}; // Prefetching can read past the end.
    alignas(64) uint hit_indices[RING]; // each sample's index in `hits`
    alignas(64) uint64 hits[PLAIN_COLORS + RING]; // for each colour, then for each ring slot

    NOT_INLINED void deposit_to(uint64 end) {
        if (bins.count) return sort_to(end);
        uint64* const sums = sheet;
        uint64 next = deposited;
        for (; next < end; next += WIDTH) {
            const uint *cell = cells + next % RING, *hit_index = hit_indices + next % RING;
            if (SELDOM(is_shared)) {
                for (uint i = 0; i < WIDTH; ++i)
                    if (cell[i] < spare) histogram.add_shared(sums, cell[i], hits[hit_index[i]]);
                continue;
            }
#pragma GCC unroll 16
            for (uint i = 0; i < WIDTH; ++i) {
                uint64 *to = sums + cell[i], sum;
                if (SELDOM(__builtin_add_overflow(*to, hits[hit_index[i]], &sum))) spill(cell + i);
                else *to = sum;
            }
        }
        deposited = next;
    }

    NOT_INLINED void sort_to(uint64 end) {
        const Bins to = bins;
        uint64 next = deposited;
        for (; next < end; next += WIDTH) {
            const uint *cell = cells + next % RING, *hit_index = hit_indices + next % RING;
#pragma GCC unroll 8
            for (uint i = 0; i < WIDTH; ++i)
                if (SELDOM(to.add(BinnedSample::of(cell[i], hits[hit_index[i]]))))
                    empty_bin(cell[i] >> to.shift);
        }
        deposited = next;
    }

    NOT_INLINED void empty_bin(uint bin) {
        uint64* const sums = sheet;
        const BinnedSample* const end = bins.samples + bins.ends[bin];
        const BinnedSample* next = bins.samples + (bins.ends[bin] = bins.start(bin));
        for (; is_shared && next < end; ++next) {
            __builtin_prefetch(sums + next[BIN_LOOK_AHEAD].cell, 1);
            if (next->cell < spare) histogram.add_shared(sums, next->cell, next->hit());
        }
#pragma GCC unroll 4
        for (; next < end; ++next) {
            __builtin_prefetch(sums + next[BIN_LOOK_AHEAD].cell, 1);
            uint64 *to = sums + next->cell, sum;
            if (SELDOM(__builtin_add_overflow(*to, next->hit(), &sum)))
                spill(next->cell, next->hit());
            else *to = sum;
        }
    }

    // The index comes by address, so that the hot loop keeps no register for this rare case.
    __attribute__((noinline, cold)) void spill(const uint* cell) {
        spill(*cell, hits[hit_indices[cell - cells]]);
    }

    // Handles a full cell. Its carries are held until the next one fills, while their place is
    // prefetched.
    __attribute__((noinline, cold)) void spill(uint cell, uint64 hit) {
        histogram.carry(full_cell, carries);
        full_cell = cell, carries = carries_of(sheet[cell]);
        sheet[cell] += hit - (carries << CARRY_SHIFT);
        __builtin_prefetch(histogram.planes + cell, 1);
    }

    static void store_pairs(uint64* to, PackedHit hit) {
        typedef uint64 Pairs __attribute__((vector_size(8 * WIDTH)));
        Pairs pairs = __builtin_convertvector(hit.high, Pairs) << 32;
        pairs |= __builtin_convertvector(hit.low, Pairs);
        __builtin_memcpy(to, &pairs, sizeof pairs);
    }
};

// Stores the samples as points, for framing and metering.
struct PointPlotter {
    float* next;

    bool is_stopped() const { return false; }

    template <uint, class Work> void for_each_prefetching(uint vectors, Work work) const {
        for (uint k = 0; k < vectors; ++k) work(k);
    }

    template <bool>
    void add_batch(const WorkItem&, const Xform&, FlameWalker* const* walkers, const Mask* visible,
                   const Uint*, uint vectors) {
        for (uint index = 0; index < vectors * WIDTH; ++index) {
            uint k = index / WIDTH, lane = index % WIDTH;
            if (!visible[k][lane]) continue;
            *next++ = walkers[k]->position.x[lane];
            *next++ = walkers[k]->position.y[lane];
            *next++ = walkers[k]->color[lane];
        }
    }
};
