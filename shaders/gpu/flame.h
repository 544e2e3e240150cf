// A flame on a GPU: each thread is a walker, and FLAME_LANES threads in a row run one work item.
//
// The kernel is compiled for the variations that the flame uses. EACH_VARIATION and
// EACH_PRE_VARIATION list them, each with the slot of its weight. Threads that chose different maps
// run together through any variation that those maps share.
//
// The target supplies load_xform, params_of and alias_table_of for its XformTables, and
// saved_walker for its WalkBuffers. With MAP_FOR_EACH_WARP, it supplies group_barrier, `exchange`
// and `last_busy_turn` too.

#define VARIATION_NAMED(name) FUNCTION Point name(VARIATION_ARGUMENTS)

#include "../common/random.h"
#include "../common/chaos_game.h"
#include "../flame/step.h"
#include "store.h"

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

// What one launch does. A walker may be too long at work for one, so it is saved in between.
struct FlameLaunch {
    uint width;       // of the store, in cells
    uint steps_done;  // by earlier launches
    uint steps;       // to take now, not counting retries
    uint saved_start; // index of thread 0's saved walker. The pool comes before it.
    uint snapshots;   // If nonzero, nothing is plotted: each life leaves so many walkers in the pool.
};

// A thread's walker, and what is left for it to do.
struct FlameThread {
    FlameWalker walker;
    Random random;
    uint samples_left, steps_left;
};

FUNCTION SavedWalker saved_state(FlameThread thread) {
    FlameWalker walker = thread.walker;
    SavedWalker state = {walker.position.x, walker.position.y, walker.color,       walker.life,
                         thread.random.s0,  thread.random.s1,  thread.samples_left};
    return state;
}

// A walker goes on from the last launch, or branches off from the pool, or is still to be born.
FUNCTION FlameThread start_thread(WalkBuffers buffers, FlameLaunch launch, WorkItem item,
                                  uint index) {
    uint lane = index % FLAME_LANES;
    Random random = random_stream(item.key0, item.key1, lane);
    uint samples = lane < item.walkers ? item.samples / item.walkers : 0u;
    SavedWalker state = {0.0f, 0.0f, 0.0f, 0u, 0u, 0u, 0u};
    if (launch.steps_done != 0u) {
        state = saved_walker(buffers, launch.saved_start + index);
        random.s0 = state.s0, random.s1 = state.s1, samples = state.samples_left;
    } else if (samples != 0u && item.first_walker != NEWBORN) {
        state = saved_walker(buffers, item.first_walker + lane);
    }
    FlameWalker walker = {point(state.x, state.y), state.color, state.life};
    FlameThread thread = {walker, random, samples, launch.steps};
    return thread;
}

// Copies an ancestor into the pool if it has reached one of its evenly spaced ages. Each life has
// a random phase, so that every age is as likely as any other.
FUNCTION void leave_snapshot(WalkBuffers buffers, FlameLaunch launch, WorkItem item, uint lane,
                             FlameThread thread) {
    uint life = item.life_steps, phase = hash_mix(item.key0 + lane) % life;
    uint place = (life - thread.samples_left) * launch.snapshots + phase;
    if (place % life >= launch.snapshots) return;
    uint ancestor = item.origin + lane; // An ancestor plots nothing, so its origin is its number.
    saved_walker(buffers, ancestor * launch.snapshots + place / life - 1u) = saved_state(thread);
}

FUNCTION bool is_busy(FlameThread thread) {
    return thread.samples_left != 0u && thread.steps_left != 0u;
}

// Takes one step, and returns what to add to the sheet. `warp_bits` choose the map where a whole
// warp takes the same one.
FUNCTION Add take_step(WalkBuffers buffers, XformTables tables, Palette palette, FlameLaunch launch,
                       WorkItem item, uint lane, uint warp_bits, INOUT(FlameThread) thread) {
    Add nothing = add_of(0u, packed_cell(0u, 0u));
    if (!is_alive(thread.walker.life)) thread.walker = spawn_walker(item, thread.random);
    thread.random = random_next(thread.random);
    uint bits = MAP_FOR_EACH_WARP != 0 ? warp_bits : random_bits(thread.random);
    uint map = 1u + choose_map(alias_table_of(tables, thread.walker.life >> ROW_SHIFT), bits);
    Xform xform = load_xform(tables, map);
    Point total =
        apply_variations(params_of(tables, map), xform, thread.walker.position, thread.random);
    bool is_sample = finish_step(plotted_steps(item), xform, total, thread.walker, thread.random);
    thread.steps_left -= uint(thread.walker.life % ONE_STEP == 0u);
    if (!is_sample) return nothing;
    --thread.samples_left;
    if (launch.snapshots != 0u) leave_snapshot(buffers, launch, item, lane, thread);
    if (launch.snapshots != 0u || xform.visibility == 0.0f) return nothing;

    FlameWalker shown = thread.walker;
#if HAS_FINAL
    Xform final_xform = load_xform(tables, FINAL);
    total = apply_variations(params_of(tables, FINAL), final_xform, shown.position, thread.random);
    shown = apply_final_xform(final_xform, total, shown, thread.random);
#endif
    Sample projected = project(item, shown.position.x, shown.position.y, shown.color);
    if (!projected.inside) return nothing;
    PackedHit hit = hit_of(palette, xform, shown.color);
    uint cell = item.origin + projected.row * launch.width + projected.column;
    return add_of(cell, packed_cell(hit.low, hit.high));
}

#if MAP_FOR_EACH_WARP
#include "warp_shuffle.h"
#endif

// Runs the walker of the launch's thread `index` for one launch.
FUNCTION void walk_flame(Store store, WalkBuffers buffers, XformTables tables, Palette palette,
                         FlameLaunch launch, WorkItem item, uint index) {
    FlameThread thread = start_thread(buffers, launch, item, index);
    Deposits deposits = no_deposits();
    uint lane = index % FLAME_LANES;
#if MAP_FOR_EACH_WARP
    Random dealer = start_shuffling(launch, item, lane);
    for (uint turn = 1u;; ++turn) {
        dealer = random_next(dealer);
        uint bits = hash_mix(random_bits(dealer) + lane / WARP_SIZE);
        if (is_busy(thread)) {
            start_deposits(store, deposits);
            Add next = take_step(buffers, tables, palette, launch, item, lane, bits, thread);
            settle_deposits(store, deposits, next);
        }
        if (!shuffle_walkers(launch, turn, dealer, lane, thread)) break;
    }
#else
    while (is_busy(thread)) {
        start_deposits(store, deposits);
        Add next = take_step(buffers, tables, palette, launch, item, lane, 0u, thread);
        settle_deposits(store, deposits, next);
    }
#endif
    finish_deposits(store, deposits);
    saved_walker(buffers, launch.saved_start + index) = saved_state(thread);
}
