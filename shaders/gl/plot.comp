// Runs one work item in each work group.

#include "prelude.glsl"
#include "walk.glsl"

layout(std430, binding = 6) readonly buffer items_buffer { WorkItem items[]; };

uniform uint first_item, width;

void main() {
    WorkItem item = items[first_item + gl_WorkGroupID.x];
    plot_item(GLOBALS, GLOBALS, pool_size, width, item, gl_LocalInvocationID.x);
}
