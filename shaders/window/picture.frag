#version 330
// The picture comes tone mapped: with software OpenGL, doing that here would cost most of a frame.

uniform sampler2D picture;

in vec2 texel;
out vec4 color;

void main() {
    color = texture(picture, texel);
}
