// Binds the shared flame code to SIMD lanes, and compiles each variation into a loop over a batch.

typedef const float* __restrict__ XformParams; // one map's weights and parameters

FUNCTION Real load_param(XformParams params, uint slot) { return splat(params[slot]); }

// A flame's colours, with red in the lowest byte. `blends` is nonzero to interpolate between them.
struct Palette {
    const uint* colors;
    uint size, blends;
};

FUNCTION uint palette_size(Palette palette) { return palette.size; }
FUNCTION bool is_interpolated(Palette palette) { return palette.blends; }

// Where microcode slows gathers, permutes over 16 registers are several times faster than a gather.
FUNCTION Uint load_color(Palette palette, Uint index) {
    if (WIDTH == 16 && palette.size == 256) return look_up<256>(palette.colors, index);
    return gather(palette.colors, index);
}

FUNCTION Uint load_next_color(Palette palette, Uint index) {
    return ++palette.colors, load_color(palette, index);
}

// Variations are numbered in the order of their definitions, both here and in Python.
struct Point;
constexpr uint FIRST_NUMBER = __COUNTER__ + 1;
template <uint NUMBER> static Point vary(XformParams, uint, Xform, Real, Real, Real, Random&);

#define VARIATION_NAMED(name)                           \
    template <> __attribute__((always_inline)) inline \
    Point vary<__COUNTER__ - FIRST_NUMBER>(VARIATION_ARGUMENTS)

#include "../../flame/step.h"

constexpr uint VARIATION_COUNT = __COUNTER__ - FIRST_NUMBER;
constexpr uint BATCH = 256; // walkers

typedef void VariationLoop(XformParams, const Xform&, const Point*, Point*, uint, Random&);

// Adds one variation to the totals of a batch. It computes two vectors at a time, because one chain
// of dependent arithmetic cannot keep a core busy. If `vectors` is odd, the extra vector holds
// stale values, and nothing reads its result.
template <uint NUMBER>
static void add_variation(XformParams params, const Xform& original, const Point* inputs,
                          Point* totals, uint vectors, Random& state) {
    const Xform xform = original;
    Random random = state;
    const Real weight = splat(*params);
    uint k = 0;
    do {
        Point one = vary<NUMBER>(params, 0, xform, inputs[k].x, inputs[k].y, weight, random);
        Point two =
            vary<NUMBER>(params, 0, xform, inputs[k + 1].x, inputs[k + 1].y, weight, random);
        totals[k] = sum_of(totals[k], one);
        totals[k + 1] = sum_of(totals[k + 1], two);
    } while ((k += 2) < vectors);
    state = random;
}

// The table of every variation's loop, indexed by the variation's number.
struct VariationLoops {
    VariationLoop* loops[VARIATION_COUNT] = {};

    // Fills entries [FIRST, END) by halves, as compilers limit the depth of recursion.
    template <uint FIRST, uint END> constexpr void fill() {
        if constexpr (END - FIRST == 1) {
            loops[FIRST] = add_variation<FIRST>;
        } else {
            fill<FIRST, (FIRST + END) / 2>();
            fill<(FIRST + END) / 2, END>();
        }
    }

    constexpr VariationLoops() { fill<0, VARIATION_COUNT>(); }
};

constexpr VariationLoops VARIATION_LOOPS;
