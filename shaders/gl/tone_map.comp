// Tone maps to 16 bits, and counts the hits of each pixel.

#include "prelude.glsl"
#include "tone_buffers.glsl"

void main() {
    tone_map_pixel(GLOBALS, tone_settings, left + gl_GlobalInvocationID.x,
                   top + gl_GlobalInvocationID.y);
}
