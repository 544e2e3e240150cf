// An affine system on a GPU: each thread is a walker, and a group of threads runs one work item.
//
// Include pool.h first. The target supplies group_barrier, and palette_color for its WalkBuffers.

#include "store.h"
#include "tile.h"

// Returns what a sample adds to a packed cell.
FUNCTION PackedCell hit_of(WalkBuffers buffers, Sample projected) {
    uint color = palette_color(buffers, min_of(projected.palette_index, 255u));
    return packed_cell(color & 0xFF00FFu, ((color >> 8u) & 255u) | 0x10000u);
}

// Plots a work item whose samples may land anywhere, straight into the store.
FUNCTION void scatter_item(Store store, WalkBuffers buffers, Tables tables, uint pool_size,
                           uint width, WorkItem item, uint lane) {
    AffineWalker walker = load_walker(buffers, tables, pool_size, item.first_walker + lane);
    Random random = random_stream(item.key0, item.key1, lane);
    LaneOffset offset = lane_offset(item, lane);
    Deposits deposits = no_deposits();
    for (uint index = lane; index < item.samples; index += GROUP_SIZE) {
        start_deposits(store, deposits);
        walker = clamp_finite(take_step(tables, has_z(tables), walker, random));
        LaneOffset moved = with_depth(item, offset, walker.z);
        Sample projected = project_lane(item, moved, walker.x, walker.y, walker.color);
        uint cell = store_index(item, width, projected.row, projected.column);
        PackedCell hit = projected.inside ? hit_of(buffers, projected) : packed_cell(0u, 0u);
        settle_deposits(store, deposits, add_of(cell, hit));
    }
    finish_deposits(store, deposits);
}

// Plots a work item through a tile. Every thread of the group must call this. 3D has a kernel of
// its own, as it needs more registers.
FUNCTION void plot_item(Store store, WalkBuffers buffers, Tables tables, bool is_3d, uint pool_size,
                        uint width, WorkItem item, uint lane) {
    uint cells = item.stride * uint(item.bottom);
    clear_tile(cells, lane);
    group_barrier();

    AffineWalker walker = load_walker(buffers, tables, pool_size, item.first_walker + lane);
    Random random = random_stream(item.key0, item.key1, lane);
    LaneOffset offset = lane_offset(item, lane);
    for (uint index = lane; index < item.samples; index += GROUP_SIZE) {
        walker = take_step(tables, is_3d, walker, random);
        LaneOffset moved = offset;
        if (is_3d) moved = with_depth(item, offset, walker.z);
        Sample projected = project_lane(item, moved, walker.x, walker.y, walker.color);
        PackedCell hit = hit_of(buffers, projected);
        if (projected.inside) deposit_on_tile(store, item, width, projected, hit);
    }

    group_barrier();
    flush_tile(store, item, width, cells, lane);
}
