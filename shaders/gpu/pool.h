// An affine system's pool of walkers on a GPU, with a thread for each.
//
// The target supplies the look-ups load_map, has_z and load_z_terms, and for its WalkBuffers:
// pool_value and start_value.

#include "../common/random.h"
#include "../common/chaos_game.h"
#include "../common/affine_step.h"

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

// Copies a walker from a shorter list of starting points, which is laid out like the pool.
FUNCTION void place_walker(WalkBuffers buffers, Tables tables, uint pool_size, uint start_count,
                           uint index) {
    for (uint row = 0u; row < (has_z(tables) ? 4u : 3u); ++row)
        pool_value(buffers, row * pool_size + index) =
            start_value(buffers, row * start_count + index % start_count);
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
