// The tone curve, in two halves. `expose` turns a cell's sums into linear light, the target
// filters that light down to pixels, and `finish` encodes a pixel for the display.
//
// The target supplies log2, exp2, to_uint, smaller and larger.

#define DISPLAY_GAMMA 2.2f

// Coverage from 0 to 1, and linear colour multiplied by it, so that filtering leaves no fringe.
struct Light {
    Real red, green, blue, coverage;
};

// Four 16-bit levels, the first of each pair in the low half. Alpha is straight.
struct Pixel {
    Uint red_green, blue_alpha;
};

FUNCTION Real power(Real base, float exponent) {
    return exp2(log2(larger(base, 1e-30f)) * exponent);
}

// A shoulder rather than a clip: the densest cells keep their detail and their hue.
FUNCTION Real coverage_of(Curve curve, Real hits) {
    return 1.0f - exp2(-(curve.contrast * log2(1.0f + curve.gain * hits)));
}

FUNCTION Light expose(Curve curve, Real red, Real green, Real blue, Real hits) {
    Light light;
    light.coverage = coverage_of(curve, hits);
    Real per_level = 1.0f / (255.0f * larger(hits, 1.0f));
    light.red = light.coverage * power(red * per_level, DISPLAY_GAMMA);
    light.green = light.coverage * power(green * per_level, DISPLAY_GAMMA);
    light.blue = light.coverage * power(blue * per_level, DISPLAY_GAMMA);
    return light;
}

FUNCTION Uint to_level(Real level) {
    return to_uint(smaller(level, 1.0f) * 65535.0f + 0.5f);
}

// Vibrancy 1 applies gamma to coverage alone; 0 applies it to each channel too, which pales.
FUNCTION Uint encode_channel(Curve curve, Real hue, Real weight, float background) {
    Real ink = hue;
    if (curve.vibrancy != 1.0f)
        ink = curve.vibrancy * hue + (1.0f - curve.vibrancy) * power(hue, curve.inverse_gamma);
    return to_level(weight * ink + (1.0f - weight) * background);
}

// The colour is as the display encodes it, and not multiplied by the coverage.
FUNCTION Pixel encode(Curve curve, Real red, Real green, Real blue, Real coverage) {
    Real above_toe = larger(coverage, curve.toe);
    Real opacity = power(above_toe, curve.inverse_gamma) * (coverage / above_toe) * curve.strength;
    // With alpha kept, a covered pixel holds its pure colour and none of the background.
    Real covered = smaller(coverage * 1e30f, 1.0f);
    Real weight = curve.transparent * covered + (1.0f - curve.transparent) * opacity;
    Real alpha = curve.transparent * opacity + (1.0f - curve.transparent);
    Pixel pixel;
    pixel.red_green = encode_channel(curve, red, weight, curve.background_red)
        | encode_channel(curve, green, weight, curve.background_green) << 16u;
    pixel.blue_alpha = encode_channel(curve, blue, weight, curve.background_blue)
        | to_level(alpha) << 16u;
    return pixel;
}

FUNCTION Pixel finish(Curve curve, Light light) {
    Real unmultiply = 1.0f / larger(light.coverage, 1e-30f);
    return encode(curve, power(light.red * unmultiply, 1.0f / DISPLAY_GAMMA),
                  power(light.green * unmultiply, 1.0f / DISPLAY_GAMMA),
                  power(light.blue * unmultiply, 1.0f / DISPLAY_GAMMA), light.coverage);
}

// Both halves at once, for a pixel of one cell: with no filter, colour need not become linear.
FUNCTION Pixel finish_cell(Curve curve, Real red, Real green, Real blue, Real hits) {
    Real per_level = 1.0f / (255.0f * larger(hits, 1.0f));
    return encode(curve, red * per_level, green * per_level, blue * per_level,
                  coverage_of(curve, hits));
}

// Rounds level / 257.
FUNCTION Uint to_byte(Uint level) {
    Uint raised = level + 128u;
    return (raised - (raised >> 8u)) >> 8u;
}

// Four 8-bit levels, red in the lowest.
FUNCTION Uint to_bytes(Pixel pixel) {
    return to_byte(pixel.red_green & 0xFFFFu) | to_byte(pixel.red_green >> 16u) << 8u
        | to_byte(pixel.blue_alpha & 0xFFFFu) << 16u | to_byte(pixel.blue_alpha >> 16u) << 24u;
}
