// Tone maps to 8 bits for a screen: one word for each pixel.

#include "prelude.glsl"
#include "tone_buffers.glsl"

void main() {
    Placement place = {origin, stride, width, height, column, row};
    display_pixel(GLOBALS, tone_settings, place, left + gl_GlobalInvocationID.x,
                  top + gl_GlobalInvocationID.y);
}
