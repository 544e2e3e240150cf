// Advances every walker of the pool, without plotting. If `start_count` is nonzero, the pool is
// first filled from `starts`.

#include "prelude.glsl"
#include "pool.glsl"

uniform uint start_count, key0, key1, steps;

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (start_count != 0u) place_walker(GLOBALS, GLOBALS, pool_size, start_count, index);
    advance_walker(GLOBALS, GLOBALS, pool_size, index, key0, key1, steps);
}
