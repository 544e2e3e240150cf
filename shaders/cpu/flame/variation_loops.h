// Binds the variations to SIMD lanes, and compiles each into a loop over a batch. The main library
// and the catalogue's both include it, before their variations.

typedef const float* __restrict__ XformParams; // one map's weights and parameters

FUNCTION Real load_param(XformParams params, uint slot) { return splat(params[slot]); }

#define DIALECT_OF(xform) xform.dialect
#define TABLE static const
#define table_at(table, index) gather(table, index)

#include "../../flame/math.h"
#include "../../flame/variations.h"

// Variations are numbered in the order of their definitions, both here and in Python.
constexpr uint FIRST_NUMBER = __COUNTER__ + 1;
template <uint NUMBER> struct Numbered {};

#define NEXT_NUMBER (__COUNTER__ - FIRST_NUMBER)
#define DEFINE_VARIATION(Result, name, ...) FUNCTION Result vary(Numbered<NEXT_NUMBER>, __VA_ARGS__)

// A vector of walkers' z, and their z term: first the carried one, and then the variation's own.
struct Depth {
    Real z, term;
};

// One variation's work on a batch. It adds its terms to `totals`, which may be `inputs`.
struct TermBatch {
    const Xform* xform;
    uint prefix, vectors;
    const Point* inputs;
    Point* totals;
    Depth* depths;     // Null in a 2D flame.
    StepState* states; // Likewise.
};

typedef void VariationLoop(XformParams, const TermBatch&, Random&);

template <class Type> Type& some();

// Returns 0 for a VARIATION, 1 for a LIFTING_VARIATION and 2 for a FULL_VARIATION.
#define PROBE(...) \
    decltype(vary(tag, nullptr, 0, Xform{}, 0, Real{}, Real{}, Real{}, __VA_ARGS__), 0u)
template <class Tag> constexpr auto kind_of(Tag tag, int) -> PROBE(some<Random>()) { return 0; }
template <class Tag> constexpr auto kind_of(Tag tag, int) -> PROBE(some<Random>(), Real{}, Real{}) {
    return 1;
}
template <class Tag> constexpr uint kind_of(Tag, long) { return 2; }

// Runs one variation on AT_ONCE vectors at a time: one chain of dependent arithmetic cannot keep a
// core busy. A vector past the batch's end holds stale values, and nothing reads its result.
template <uint NUMBER, uint AT_ONCE>
static void add_variation(XformParams params, const TermBatch& given, Random& state) {
    constexpr Numbered<NUMBER> tag;
    const TermBatch batch = given;
    const Xform xform = *batch.xform;
    const Real weight = splat(*params);
    Random random = state;
    auto term_of = [&](uint k) INLINED {
        const Real x = batch.inputs[k].x, y = batch.inputs[k].y;
        if constexpr (kind_of(tag, 0) == 0) {
            return vary(tag, params, 0, xform, batch.prefix, x, y, weight, random);
        } else {
            Depth depth = batch.depths ? batch.depths[k] : Depth{};
            auto call = [&](auto&... more) INLINED {
                return vary(tag, params, 0, xform, batch.prefix, x, y, weight, random, depth.z,
                            depth.term, more...);
            };
            Point3 term;
            if constexpr (kind_of(tag, 0) == 1) term = call();
            else term = call(batch.states[k]);
            if (batch.depths) batch.depths[k].term = term.z;
            return xy_of(term);
        }
    };
    uint k = 0;
    do {
        Point one = term_of(k);
        if constexpr (AT_ONCE == 2) batch.totals[k + 1] = sum_of(batch.totals[k + 1], term_of(k + 1));
        batch.totals[k] = sum_of(batch.totals[k], one);
    } while ((k += AT_ONCE) < batch.vectors);
    state = random;
}

// Returns the loop of a variation in [FIRST, END). It halves them, as compilers limit recursion.
template <uint FIRST, uint END, uint AT_ONCE> FUNCTION VariationLoop* find_loop(uint number) {
    constexpr uint MIDDLE = (FIRST + END) / 2;
    if constexpr (FIRST == END) return nullptr;
    else if constexpr (FIRST == MIDDLE) return add_variation<FIRST, AT_ONCE>;
    else if (number < MIDDLE) return find_loop<FIRST, MIDDLE, AT_ONCE>(number);
    else return find_loop<MIDDLE, END, AT_ONCE>(number);
}
