#version 330
// Draws a picture that is already tone mapped. With software OpenGL, tone mapping here would take
// most of a frame's time.

uniform sampler2D picture;
uniform vec2 last_texel; // Beyond its centre, filtering would blend in an older picture.

in vec2 texel;
out vec4 color;

void main() {
    color = texture(picture, min(texel, last_texel));
}
