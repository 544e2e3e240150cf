// Binds the variations to SIMD lanes, and compiles each into a loop over a batch. The main library
// and the catalogue's both include it, before their variations.
//
// The library supplies DIALECT_OF, CARRIES_DEPTHS and AT_ONCE.

typedef const float* __restrict__ XformParams; // one map's weights and parameters

FUNCTION Real load_param(XformParams params, uint slot) { return splat(params[slot]); }

#define XformArgument const Xform&
#define TABLE static const
#define table_at(table, index) gather(table, index)

#include "../../flame/math.h"
#include "../../flame/variations.h"

// Variations are numbered in the order of their definitions, both here and in Python.
constexpr uint FIRST_NUMBER = __COUNTER__ + 1;
template <uint NUMBER> struct Numbered;

enum Reach { PLANE, SPACE, FULL }; // of a VARIATION, a LIFTING_VARIATION and a FULL_VARIATION

#define NEXT_NUMBER (__COUNTER__ - FIRST_NUMBER)
#define DEFINE_VARIATION(Result, name, kind) DEFINE_NUMBERED(NEXT_NUMBER, Result, kind)
#define DEFINE_NUMBERED(number, Result, kind)                \
    template <> struct Numbered<number> {                    \
        static constexpr Reach reach = kind;                 \
        static inline INLINED Result vary(kind##_ARGUMENTS); \
    };                                                       \
    inline INLINED Result Numbered<number>::vary(kind##_ARGUMENTS)

// A vector of walkers' z, and their z term: first the carried one, and then the variation's own.
struct Depth {
    Real z, term;
};

// One variation's work on a batch. It adds its terms to `totals`, which may be `inputs`.
struct TermBatch {
    uint prefix, vectors;
    const Point* inputs;
    Point* totals;
    Depth* depths;     // Null in a 2D flame.
    StepState* states; // Likewise.
};

typedef void VariationLoop(XformParams, const Xform&, const TermBatch&, Random&);

// Returns a variation's term for vector k of a batch, and leaves its z in `depths`.
template <class Definition>
FUNCTION Point term_of(XformParams params, const Xform& xform, const TermBatch& batch, uint k,
                       Random& random) {
    const Real x = batch.inputs[k].x, y = batch.inputs[k].y, weight = splat(*params);
    if constexpr (Definition::reach == PLANE) {
        return Definition::vary(params, 0, xform, batch.prefix, x, y, weight, random);
    } else if constexpr (Definition::reach == SPACE) {
        const bool has_z = CARRIES_DEPTHS && batch.depths;
        const Real z = has_z ? batch.depths[k].z : ZERO;
        const Real carried = has_z ? batch.depths[k].term : ZERO;
        Point3 term =
            Definition::vary(params, 0, xform, batch.prefix, x, y, weight, random, z, carried);
        if (has_z) batch.depths[k].term = term.z;
        return point(term.x, term.y);
    } else {
        Depth& depth = batch.depths[k];
        Point3 term = Definition::vary(params, 0, xform, batch.prefix, x, y, weight, random,
                                       depth.z, depth.term, batch.states[k]);
        depth.term = term.z;
        return point(term.x, term.y);
    }
}

// Runs a variation on one vector at a time, or on two: one chain of dependent arithmetic cannot
// keep a core busy. A vector past the batch's end holds stale values, and nothing reads its result.
template <uint NUMBER>
static void add_variation(XformParams params, const Xform& original, const TermBatch& given,
                          Random& state) {
    const Xform xform = original; // No store can change these copies, so they stay in registers.
    const TermBatch batch = given;
    Random random = state;
    uint k = 0;
    do {
        Point one = term_of<Numbered<NUMBER>>(params, xform, batch, k, random);
        if constexpr (AT_ONCE == 2) {
            Point two = term_of<Numbered<NUMBER>>(params, xform, batch, k + 1, random);
            batch.totals[k + 1].x += two.x, batch.totals[k + 1].y += two.y;
        }
        batch.totals[k].x += one.x, batch.totals[k].y += one.y;
    } while ((k += AT_ONCE) < batch.vectors);
    state = random;
}

// Returns the loop of a variation in [FIRST, END). It halves them, as compilers limit recursion.
template <uint FIRST, uint END> FUNCTION VariationLoop* find_loop(uint number) {
    constexpr uint MIDDLE = (FIRST + END) / 2;
    if constexpr (FIRST == MIDDLE) return add_variation<FIRST>;
    else return number < MIDDLE ? find_loop<FIRST, MIDDLE>(number) : find_loop<MIDDLE, END>(number);
}
