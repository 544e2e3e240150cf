// Runs an xform's variations on a GPU. The kernel is compiled for those that the flame uses.
//
// PRE_TERMS, MAIN_TERMS and POST_TERMS list them, in an order that suits every xform. An xform
// skips those whose weight it has as 0. So threads that chose different maps run together through
// any variation that those maps share. IS_FULL selects the steps of flame/full_step.h.

#define DEFINE_VARIATION(Result, name, kind) FUNCTION Result name(kind##_ARGUMENTS)
#define XformArgument Xform
#define DIALECT_OF(xform) DIALECT
#define table_at(table, index) table[index]
#define load_any_color load_color

#include "../flame/math.h"
#include "../flame/variations.h"
#include "used variations"
#include "../flame/step.h"

// A list has one of these for each term. It reads the point `seen`, and adds to the total or
// replaces it. Its `call` is PLANE, SPACE or FULL, by the arguments that its variation takes.
#define TERM(call, name, slot, prefix, seen, replaces, z_rule, memory) \
    if (load_param(params, slot) != 0.0f) {                            \
        Real weight = load_param(params, slot);                        \
        call(name, slot, prefix, seen, z_rule, memory)                 \
        TOTAL = replaces ? term : sum_of(TOTAL, term);                 \
    }

#if IS_FULL
#include "../flame/full_step.h"

#define TOTAL state.total
#define SEE(seen, z_rule) Point3 p = state.seen; Real carried = carried_z_of(z_rule, p.z, weight);
#define PLANE(name, slot, prefix, seen, z_rule, memory) \
    SEE(seen, z_rule)                                   \
    Point3 term = lifted(name(params, slot, xform, prefix, p.x, p.y, weight, random), carried);
#define SPACE(name, slot, prefix, seen, z_rule, memory) \
    SEE(seen, z_rule)                                   \
    Point3 term = name(params, slot, xform, prefix, p.x, p.y, weight, random, p.z, carried);
#define FULL(name, slot, prefix, seen, z_rule, memory)                             \
    SEE(seen, z_rule)                                                              \
    state.remembered = memories.points[memory];                                    \
    state.remembered_color = memories.colors[memory];                              \
    Point3 term =                                                                  \
        name(params, slot, xform, prefix, p.x, p.y, weight, random, p.z, carried, state); \
    if (memory != 0) memories.points[memory] = state.remembered;                   \
    if (memory != 0) memories.colors[memory] = state.remembered_color;

// What a walker's variations remember. Entry 0 serves those that remember nothing.
struct Memories {
    Point3 points[MEMORIES + 1];
    Real colors[MEMORIES + 1];
};

FUNCTION StepState apply_variations(XformParams params, Xform xform, FlameWalker walker,
                                    WalkerExtras extras, INOUT(Memories) memories,
                                    INOUT(Random) random) {
    StepState state = begin_xform(xform, walker, extras);
    PRE_TERMS
    begin_sum(state);
    MAIN_TERMS
    POST_TERMS
    return state;
}
#else
#define TOTAL total
#define PLANE(name, slot, prefix, seen, z_rule, memory) \
    Point term = name(params, slot, xform, prefix, seen.x, seen.y, weight, random);
#define SPACE(name, slot, prefix, seen, z_rule, memory) \
    Point term =                                        \
        xy_of(name(params, slot, xform, prefix, seen.x, seen.y, weight, random, 0.0f, 0.0f));

// Applies an xform's affine map and variations.
FUNCTION Point apply_variations(XformParams params, Xform xform, Point from, INOUT(Random) random) {
    Point total = apply_affine(xform, from);
    PRE_TERMS
    Point source = total;
    total = point(0.0f, 0.0f);
    MAIN_TERMS
    POST_TERMS
    return total;
}
#endif
