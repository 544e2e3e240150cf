// Tone maps for a screen: one word a pixel.

#include "prelude.glsl"
#include "develop.glsl"

void main() {
    display_pixel(GLOBALS, the_curve, gl_GlobalInvocationID.x, gl_GlobalInvocationID.y);
}
