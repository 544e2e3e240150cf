// Runs one tiled work item of a 3D system in each work group.

#include "prelude.glsl"
#include "walk.glsl"

void main() {
    WorkItem item = items[first_item + gl_WorkGroupID.x];
    plot_item(GLOBALS, GLOBALS, GLOBALS, true, pool_size, width, item, gl_LocalInvocationID.x);
}
