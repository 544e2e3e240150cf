// Runs one untiled work item in each work group.

#include "prelude.glsl"
#include "walk.glsl"

void main() {
    WorkItem item = items[first_item + gl_WorkGroupID.x];
    scatter_item(GLOBALS, GLOBALS, GLOBALS, pool_size, width, item, gl_LocalInvocationID.x);
}
