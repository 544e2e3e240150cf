// A flame as the threads read it, and the shared flame code bound to that.

// This library's loops are those of a 2D flame in flam3's dialect, so nothing splits their chains.
#define DIALECT_OF(xform) 0u
constexpr bool CARRIES_DEPTHS = false;
constexpr uint AT_ONCE = 2;

#include "variation_loops.h"
#include "../../flame/core.h"

// Returns the address of a variation's loop, for a Term.
EXPORT uint64 variation_loop(uint number) { return (uint64)find_loop<0, NEXT_NUMBER>(number); }

// A flame's colours, with red in the lowest byte. `blends` is nonzero to interpolate between them.
struct Palette {
    const uint* colors;
    uint size, blends;
};

FUNCTION uint palette_size(Palette palette) { return palette.size; }
FUNCTION bool is_interpolated(Palette palette) { return palette.blends; }
FUNCTION Uint load_any_color(Palette palette, Uint index) { return gather(palette.colors, index); }

// Where microcode slows gathers, permutes over 16 registers are several times faster than a gather.
FUNCTION Uint load_color(Palette palette, Uint index) {
    if (WIDTH == 16 && palette.size == 256) return look_up<256>(palette.colors, index);
    return load_any_color(palette, index);
}

FUNCTION Uint load_next_color(Palette palette, Uint index) {
    return ++palette.colors, load_color(palette, index);
}

#undef DIALECT_OF
#define DIALECT_OF(xform) xform.dialect
#include "../../flame/step.h"
#include "../../flame/full_step.h"

// One variation in one xform.
struct Term {
    uint64 loop; // the address of its VariationLoop
    uint offset; // index of its weight in FlameInputs.parameters
    uint phase;  // PRE_PHASE, MAIN_PHASE or POST_PHASE
    uint prefix, replaces, z_rule;
    uint memory; // the number of its memory, from 1, or 0 if it remembers nothing
};

constexpr uint PRE_PHASE = 0, MAIN_PHASE = 1, POST_PHASE = 2;
constexpr uint BATCH = 256; // walkers
constexpr uint BATCH_VECTORS = BATCH / WIDTH;

// All that the threads read to plot a flame.
struct FlameInputs {
    const Xform* xforms;
    const uint* term_starts;          // index of each xform's first term, and then the end
    const Term* terms;
    const float* parameters;          // each variation's weight, followed by its parameters
    Palette palette;
    TableRows choices;                // thresholds and aliases, for each row of the xaos table
    uint maps;                        // the number of xforms, without the final ones
    uint has_final;
    uint is_full, layers, memories;   // for flames that take full steps
    const uint64* cumulative_weights; // the running sum of the probabilities, out of 2^32
    uint rows_per_moment, choice_words_per_moment;

    // Under motion blur, the tables of the moments follow one another.
    FlameInputs at_moment(uint moment) const {
        FlameInputs then = *this;
        then.xforms += moment * rows_per_moment, then.term_starts += moment * rows_per_moment;
        then.choices.words += uint64{moment} * choice_words_per_moment;
        then.cumulative_weights += moment * maps;
        return then;
    }

    void run(const Term& term, const Xform& xform, const TermBatch& batch, Random& random) const {
        ((VariationLoop*)term.loop)(parameters + term.offset, xform, batch, random);
    }
};
