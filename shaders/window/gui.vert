#version 330
// Places Dear ImGui's triangles. Their positions are in pixels from the top left.

uniform vec2 window_size;

in vec2 position;
in vec2 atlas_position;
in vec4 vertex_color;
out vec2 texel;
out vec4 tint;

void main() {
    texel = atlas_position;
    tint = vertex_color;
    gl_Position = vec4((2.0 * position / window_size - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
