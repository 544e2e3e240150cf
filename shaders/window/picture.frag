#version 330
// Draws a picture that is already tone mapped. With software OpenGL, tone mapping here would take
// most of a frame's time.

uniform sampler2D picture;

in vec2 texel;
out vec4 color;

void main() {
    color = texture(picture, texel);
}
