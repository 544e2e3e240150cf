#version 330
// Places a finished picture in the window, allowing for any move of the camera since it was made.

uniform mat3 placement; // from the picture's unit square to clip space
uniform vec2 extent;    // the share of the texture that the picture takes

in vec2 corner;
out vec2 texel;

void main() {
    texel = corner * extent;
    gl_Position = vec4((placement * vec3(corner, 1.0)).xy, 0.0, 1.0);
}
