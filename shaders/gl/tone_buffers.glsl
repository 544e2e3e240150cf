// Binds OpenGL's buffers to the shared tone map, for tone_map.comp and display.comp.

layout(local_size_x = SQUARE_SIDE, local_size_y = SQUARE_SIDE) in;

layout(std430, binding = 0) readonly buffer histogram_buffer { uint histogram[]; };
layout(std430, binding = 1) readonly buffer tone_buffer { ToneMap tone_settings; };
layout(std430, binding = 2) readonly buffer taps_buffer { float filter_taps[]; };
layout(std430, binding = 3) readonly buffer blurred_buffer { float blurred[]; };
layout(std430, binding = 4) writeonly buffer pixels_buffer { uint pixel_words[]; };
layout(std430, binding = 5) writeonly buffer hits_buffer { uint hit_words[]; };

uniform uint left, top; // the corner of this launch's patch of pixels
uniform uint origin, stride, width, height, column, row; // Placement explains these.

#define histogram_word(buffers, index) histogram[index]
#define filter_tap(buffers, index) filter_taps[index]
#define blurred_value(buffers, index) blurred[index]
#define pixel_out(buffers, index) pixel_words[index]
#define hits_out(buffers, index) hit_words[index]

#include "../gpu/tone_map.h"
