#version 330
// Text and plain shapes alike are tinted pieces of Dear ImGui's atlas.

uniform sampler2D atlas;

in vec2 texel;
in vec4 tint;
out vec4 color;

void main() {
    color = tint * texture(atlas, texel);
}
