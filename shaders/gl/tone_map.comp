// Tone maps to 16 bits, and counts the hits of each pixel.

#include "prelude.glsl"
#include "tone_buffers.glsl"

void main() {
    Placement place = {origin, stride, width, height, column, row};
    tone_map_pixel(GLOBALS, tone_settings, place, left + gl_GlobalInvocationID.x,
                   top + gl_GlobalInvocationID.y);
}
