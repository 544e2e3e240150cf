// An affine system on a GPU: each thread is a walker, and a group of threads runs one work item.
//
// The target supplies group_barrier, the look-ups load_map, has_z and load_z_terms, and access to
// WalkBuffers: pool_value, palette_color, has_sheet and histogram_add.

#include "../common/random.h"
#include "../common/chaos_game.h"
#include "../common/affine_step.h"
#include "sheet.h"
#include "tile.h"

// The pool holds every walker's x, then every y, then every colour, and in 3D every z.
FUNCTION AffineWalker load_walker(WalkBuffers buffers, Tables tables, uint pool_size, uint index) {
    AffineWalker walker;
    walker.x = pool_value(buffers, index);
    walker.y = pool_value(buffers, index + pool_size);
    walker.color = pool_value(buffers, index + 2u * pool_size);
    walker.z = has_z(tables) ? pool_value(buffers, index + 3u * pool_size) : 0.0f;
    return walker;
}

FUNCTION AffineWalker take_step(Tables tables, bool is_3d, AffineWalker walker,
                                INOUT(Random) random) {
    uint index = choose_map(tables, random_bits(random));
    random = random_next(random);
    Map map = load_map(tables, index);
    if (is_3d) return apply_map_3d(map, load_z_terms(tables, index), walker);
    return apply_map(map, walker);
}

FUNCTION void advance_walker(WalkBuffers buffers, Tables tables, uint pool_size, uint index,
                             uint key0, uint key1, uint steps) {
    Random random = random_stream(key0, key1, index);
    AffineWalker walker = load_walker(buffers, tables, pool_size, index);
    for (uint step_index = 0u; step_index < steps; ++step_index)
        walker = clamp_finite(take_step(tables, has_z(tables), walker, random));
    pool_value(buffers, index) = walker.x;
    pool_value(buffers, index + pool_size) = walker.y;
    pool_value(buffers, index + 2u * pool_size) = walker.color;
    if (has_z(tables)) pool_value(buffers, index + 3u * pool_size) = walker.z;
}

FUNCTION void deposit_untiled(WalkBuffers buffers, uint cell, uint color) {
    uint red = color & 255u, green = (color >> 8u) & 255u, blue = color >> 16u;
    if (has_sheet(buffers)) {
        deposit_on_sheet(buffers, cell, red | green << 16u, blue | 0x10000u);
        return;
    }
    histogram_add(buffers, cell, 0u, int(red));
    histogram_add(buffers, cell, 1u, int(green));
    histogram_add(buffers, cell, 2u, int(blue));
    histogram_add(buffers, cell, HITS, 1);
}

FUNCTION void walk_lane(WalkBuffers buffers, Tables tables, uint width, WorkItem item, uint lane,
                        AffineWalker walker, bool is_tiled, bool is_3d) {
    Random random = random_stream(item.key0, item.key1, lane);
    for (uint index = lane; index < item.samples; index += GROUP_SIZE) {
        walker = take_step(tables, is_3d, walker, random);
        if (!is_tiled) walker = clamp_finite(walker);
        Sample projected = project(item, walker.x, walker.y, walker.color);
        uint color = palette_color(buffers, min_of(projected.palette_index, 255u));
        if (!projected.inside) continue;
        if (is_tiled) deposit_on_tile(buffers, item, width, projected, color);
        else deposit_untiled(buffers, histogram_cell(item, width, projected.row, projected.column),
                             color);
    }
}

// Plots one work item. It has barriers, so every thread of the group must call it with that item.
FUNCTION void plot_item(WalkBuffers buffers, Tables tables, uint pool_size, uint width,
                        WorkItem item, uint lane) {
    bool is_tiled = item.tiled != 0u, is_3d = has_z(tables);
    uint cells = is_tiled ? item.stride * uint(item.bottom) : 0u;
    clear_tile(cells, lane);
    group_barrier();

    AffineWalker walker = load_walker(buffers, tables, pool_size, item.first_walker + lane);
    // Nearly all samples take the first call. Its constants remove both tests from the loop.
    if (is_tiled && !is_3d) walk_lane(buffers, tables, width, item, lane, walker, true, false);
    else walk_lane(buffers, tables, width, item, lane, walker, is_tiled, is_3d);

    group_barrier();
    flush_tile(buffers, item, width, cells, lane);
}
