// The tone curve, in two halves. `expose` turns a cell's sums into light, the target spreads that
// light by density estimation and filters it down to pixels, and `finish` encodes a pixel for the
// display. Either look goes through these same stages.
//
// The target supplies log2, exp2, floor, splat, to_uint, smaller and larger.

#include "light.h"
#include "native.h"
#include "flam3.h"

FUNCTION Light expose(ToneMap tone, Real red, Real green, Real blue, Real hits) {
    if (tone.is_flam3 != 0u) return expose_flam3(tone, red, green, blue, hits);
    return expose_native(tone, red, green, blue, hits);
}

FUNCTION Pixel encode(ToneMap tone, Light light) {
    if (tone.is_flam3 != 0u) return encode_flam3(tone, light);
    return encode_native(tone, light);
}
