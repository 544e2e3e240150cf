#version 330
// Draws Dear ImGui's text and shapes, which are all tinted parts of its texture atlas.

uniform sampler2D atlas;

in vec2 texel;
in vec4 tint;
out vec4 color;

void main() {
    color = tint * texture(atlas, texel);
}
