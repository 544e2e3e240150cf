// Tone maps for a screen: one word a pixel.

#include "prelude.glsl"
#include "develop.glsl"

void main() {
    display_pixel(GLOBALS, tone_settings, left + gl_GlobalInvocationID.x,
                  top + gl_GlobalInvocationID.y);
}
