// Advances every walker of the pool, without plotting.

#include "prelude.glsl"
#include "walk.glsl"

uniform uint key0, key1, steps;

void main() {
    advance_walker(GLOBALS, GLOBALS, pool_size, gl_GlobalInvocationID.x, key0, key1, steps);
}
