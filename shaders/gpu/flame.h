// A flame on a GPU: each thread is a walker, and a group of threads runs one work item.
//
// The kernel is compiled for the variations that the flame uses. EACH_VARIATION and
// EACH_PRE_VARIATION list them, each with the slot of its weight. Threads that chose different maps
// run together through any variation that those maps share.
//
// The target supplies load_xform, params_of and alias_table_of for its XformTables, and
// saved_walker for its WalkBuffers.

#define VARIATION_NAMED(name) FUNCTION Point name(VARIATION_ARGUMENTS)

#include "../common/random.h"
#include "../common/chaos_game.h"
#include "../flame/step.h"
#include "sheet.h"

// Adds a variation's value at `p` to `sum`, unless its weight in this xform is 0.
#define ADD_TO(sum, name, slot) \
    if (load_param(params, slot) != 0.0f) \
        sum = sum_of(sum, name(params, slot, xform, p.x, p.y, load_param(params, slot), random));
#define ADD_PRE_VARIATION(name, slot) ADD_TO(p, name, slot)
#define ADD_VARIATION(name, slot) ADD_TO(total, name, slot)

// Applies an xform's affine map and variations. Each pre_ variation moves the input of the next.
FUNCTION Point apply_variations(XformParams params, Xform xform, Point from, INOUT(Random) random) {
    Point p = apply_affine(xform, from);
    EACH_PRE_VARIATION(ADD_PRE_VARIATION)
    Point total = point(0.0f, 0.0f);
    EACH_VARIATION(ADD_VARIATION)
    return total;
}

// Runs one walker for at most `max_steps`, and saves it, as its life may be too long for one
// launch. A launch with `resumes` set continues from the saved walker.
//
// The loop has no inner loop, because llvmpipe counts the iterations of all loops together against
// its limit.
FUNCTION void plot_flame(WalkBuffers buffers, XformTables tables, Palette palette, uint width,
                         WorkItem item, uint lane, uint max_steps, bool resumes) {
    if (lane >= item.walkers) return;
    Random random = random_stream(item.key0, item.key1, lane);
    FlameWalker walker = spawn_walker(item, random);
    if (resumes) {
        SavedWalker old = saved_walker(buffers);
        walker.position = point(old.x, old.y), walker.color = old.color, walker.life = old.life;
        random.s0 = old.s0, random.s1 = old.s1;
    }
    uint plotted = plotted_steps(item);
    for (; max_steps != 0u && is_alive(walker.life); --max_steps) {
        random = random_next(random);
        uint map =
            1u + choose_map(alias_table_of(tables, walker.life >> ROW_SHIFT), random_bits(random));
        Xform xform = load_xform(tables, map);
        Point total = apply_variations(params_of(tables, map), xform, walker.position, random);
        if (!finish_step(plotted, xform, total, walker, random) || xform.visibility == 0.0f)
            continue;
#if HAS_FINAL
        Xform final_xform = load_xform(tables, FINAL);
        total = apply_variations(params_of(tables, FINAL), final_xform, walker.position, random);
        FlameWalker shown = apply_final_xform(final_xform, total, walker, random);
#else
        FlameWalker shown = walker;
#endif
        Sample projected = project(item, shown.position.x, shown.position.y, shown.color);
        if (!projected.inside) continue;
        PackedHit hit = hit_of(palette, xform, shown.color);
        uint cell = item.origin + projected.row * width + projected.column;
        deposit_on_sheet(buffers, cell, hit.low, hit.high);
    }
    SavedWalker state = {walker.position.x, walker.position.y, walker.color, walker.life,
                         random.s0, random.s1};
    saved_walker(buffers) = state;
}
