// A flame on a GPU: each thread is a walker, and FLAME_LANES threads in a row run one work item.
//
// The target supplies load_xform, params_of and alias_table_of for its XformTables, and
// saved_walker for its WalkBuffers. With MAP_FOR_EACH_WARP, it supplies group_barrier, `exchange`
// and `last_busy_turn` too.

#include "../common/random.h"
#include "../common/chaos_game.h"
#include "flame_terms.h"
#include "store.h"

// What one launch does. A walker may be too long at work for one, so it is saved in between.
struct FlameLaunch {
    uint width;       // of the store, in cells
    uint steps_done;  // by earlier launches
    uint steps;       // to take now, not counting retries
    uint saved_start; // index of thread 0's saved walker. The pool comes before it.
    uint snapshots;   // If nonzero, nothing is plotted, and each life leaves so many in the pool.
};

// A thread's walker, and what is left for it to do.
struct FlameThread {
    FlameWalker walker;
    Random random;
    uint samples_left, steps_left;
#if IS_FULL
    WalkerExtras extras;
    Memories memories;
#endif
};

// A saved walker takes so many SavedWalker records: its own, then its extras and each memory.
#define WALKER_RECORDS uint(1 + IS_FULL + MEMORIES)

FUNCTION void save_thread(WalkBuffers buffers, uint index, FlameThread thread) {
    FlameWalker walker = thread.walker;
    SavedWalker state = {walker.position.x, walker.position.y, walker.color,       walker.life,
                         thread.random.s0,  thread.random.s1,  thread.samples_left};
    saved_walker(buffers, index * WALKER_RECORDS) = state;
#if IS_FULL
    state.x = thread.extras.z, state.life = thread.extras.marks;
    saved_walker(buffers, index * WALKER_RECORDS + 1u) = state;
    UNROLLED
    for (uint memory = 1u; memory <= uint(MEMORIES); ++memory) {
        Point3 p = thread.memories.points[memory];
        state.x = p.x, state.y = p.y, state.life = bits_of(p.z);
        state.color = thread.memories.colors[memory];
        saved_walker(buffers, index * WALKER_RECORDS + 1u + memory) = state;
    }
#endif
}

// A walker goes on from the last launch, or branches off from the pool, or is still to be born.
FUNCTION FlameThread start_thread(WalkBuffers buffers, FlameLaunch launch, WorkItem item,
                                  uint index) {
    uint lane = index % FLAME_LANES;
    FlameThread thread;
    thread.random = random_stream(item.key0, item.key1, lane);
    thread.samples_left = lane < item.walkers ? item.samples / item.walkers : 0u;
    thread.steps_left = launch.steps;
    bool goes_on = launch.steps_done != 0u;
    bool is_saved = goes_on || (thread.samples_left != 0u && item.first_walker != NEWBORN);
    uint first = (goes_on ? launch.saved_start + index : item.first_walker + lane) * WALKER_RECORDS;
    SavedWalker state = {0.0f, 0.0f, 0.0f, 0u, 0u, 0u, 0u};
    if (is_saved) state = saved_walker(buffers, first);
    if (goes_on) {
        thread.random.s0 = state.s0, thread.random.s1 = state.s1;
        thread.samples_left = state.samples_left;
    }
    FlameWalker walker = {point(state.x, state.y), state.color, state.life};
    thread.walker = walker;
#if IS_FULL
    if (is_saved) state = saved_walker(buffers, first + 1u);
    thread.extras.z = state.x, thread.extras.marks = state.life;
    UNROLLED
    for (uint memory = 0u; memory <= uint(MEMORIES); ++memory) {
        if (is_saved && memory != 0u) state = saved_walker(buffers, first + 1u + memory);
        thread.memories.points[memory] = point3(state.x, state.y, float_of(state.life));
        thread.memories.colors[memory] = state.color;
    }
#endif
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
    save_thread(buffers, ancestor * launch.snapshots + place / life - 1u, thread);
}

FUNCTION bool is_busy(FlameThread thread) {
    return thread.samples_left != 0u && thread.steps_left != 0u;
}

// Returns the row of the walker's next map, after replacing a walker whose life is over.
FUNCTION uint next_map(XformTables tables, WorkItem item, uint lane, uint warp_bits,
                       INOUT(FlameThread) thread) {
    if (!is_alive(thread.walker.life)) {
        thread.walker = spawn_walker(item, thread.random);
#if IS_FULL
        thread.walker.life = in_a_layer(thread.walker.life, item, lane, LAYERS);
        thread.extras = no_extras();
#endif
    }
    thread.random = random_next(thread.random);
    uint bits = MAP_FOR_EACH_WARP != 0 ? warp_bits : random_bits(thread.random);
    return 1u + choose_map(alias_table_of(tables, thread.walker.life >> ROW_SHIFT), bits);
}

// Counts a step that the walker has taken, and returns whether to plot it.
FUNCTION bool tally_step(WalkBuffers buffers, FlameLaunch launch, WorkItem item, uint lane,
                         Xform xform, bool is_sample, INOUT(FlameThread) thread) {
    thread.steps_left -= uint(thread.walker.life % ONE_STEP == 0u);
    if (!is_sample) return false;
    --thread.samples_left;
    if (launch.snapshots != 0u) leave_snapshot(buffers, launch, item, lane, thread);
    return launch.snapshots == 0u && xform.visibility != 0.0f;
}

// Takes one step, and returns what to add to the sheet. `warp_bits` choose the map where a whole
// warp takes the same one.
FUNCTION Add take_step(WalkBuffers buffers, XformTables tables, Palette palette, FlameLaunch launch,
                       WorkItem item, uint lane, uint warp_bits, INOUT(FlameThread) thread) {
    Add nothing = add_of(0u, packed_cell(0u, 0u));
    uint map = next_map(tables, item, lane, warp_bits, thread), plotted = plotted_steps(item);
    Xform xform = load_xform(tables, map);
    FlameWalker shown = thread.walker;
#if IS_FULL
    // The map and the final xforms share one copy of the variations' code.
    WalkerExtras extras = thread.extras;
    for (uint row = map; row == map || row < xform.finals_end;
         row = row == map ? xform.first_final : row + 1u) {
        StepState state = apply_variations(params_of(tables, row), load_xform(tables, row), shown,
                                           extras, thread.memories, thread.random);
        Xform stage = load_xform(tables, row); // Loading it again saves registers until now.
        if (row != map) {
            finish_final_xform(palette, stage, state, shown, extras, thread.random);
            continue;
        }
        bool is_sample =
            finish_full_step(plotted, palette, stage, state, shown, extras, thread.random);
        thread.walker = shown, thread.extras = extras;
        if (!tally_step(buffers, launch, item, lane, stage, is_sample, thread)) return nothing;
    }
    if (is_hidden(extras)) return nothing;
    xform = load_xform(tables, map);
#else
    Point total = apply_variations(params_of(tables, map), xform, shown.position, thread.random);
    bool is_sample = finish_step(plotted, xform, total, thread.walker, thread.random);
    if (!tally_step(buffers, launch, item, lane, xform, is_sample, thread)) return nothing;
    shown = thread.walker;
#if HAS_FINAL
    Xform final_xform = load_xform(tables, FINAL);
    total = apply_variations(params_of(tables, FINAL), final_xform, shown.position, thread.random);
    shown = apply_final_xform(final_xform, total, shown, thread.random);
#endif
#endif
    if (HAS_JITTER != 0 && random_uniform(thread.random) < xform.jitter_share)
        shown.position = jittered(item, xform, shown.position, thread.random);
    Sample projected = project(item, shown.position.x, shown.position.y, shown.color);
    if (!projected.inside) return nothing;
#if IS_FULL
    PackedHit hit = hit_of_rgb(xform, shown_rgb(palette, xform, shown.color, extras));
#else
    PackedHit hit = hit_of(palette, xform, shown.color);
#endif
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
    save_thread(buffers, launch.saved_start + index, thread);
}
