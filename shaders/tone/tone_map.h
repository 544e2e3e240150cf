// Tone mapping, in two halves. `expose` turns a cell's sums into light. The target then blurs that
// light by density estimation, and filters it down to pixels. Last, `encode` turns a pixel's light
// into display levels. The native look and flam3's both go through these stages.
//
// The target supplies log2, exp2, floor, splat, to_uint, min_of and max_of.

#include "light.h"
#include "native.h"
#include "flam3.h"

FUNCTION Light expose(ToneMap tone, Real red, Real green, Real blue, Real hits) {
    if (tone.is_flam3 != 0u) return expose_flam3(tone, red, green, blue, hits);
    return expose_native(tone, red, green, blue, hits);
}

FUNCTION Pixel encode(ToneMap tone, Light light) {
    if (tone.is_flam3 != 0u) return encode_flam3(tone, light, flat_background(tone));
    return encode_native(tone, light);
}
