// The tone curve, in two halves. `expose` turns a cell's sums into linear light, the target
// filters that light down to pixels, and `finish` encodes a pixel for the display.
//
// The target supplies log2, exp2, to_uint, smaller and larger.

// Coverage from 0 to 1, and colour multiplied by it, so that filtering leaves no fringe.
struct Light {
    Real red, green, blue, coverage;
};

FUNCTION Real power(Real base, float exponent) {
    return exp2(log2(larger(base, 1e-30f)) * exponent);
}

FUNCTION Light expose(Curve curve, Real red, Real green, Real blue, Real hits) {
    Real log_density = curve.contrast * log2(1.0f + curve.gain * hits);
    Light light;
    // A shoulder rather than a clip: the densest cells keep their detail and their hue.
    light.coverage = 1.0f - exp2(-log_density);
    Real per_level = light.coverage / (255.0f * larger(hits, 1.0f));
    light.red = red * per_level;
    light.green = green * per_level;
    light.blue = blue * per_level;
    return light;
}

FUNCTION Uint to_byte(Real level) {
    return to_uint(smaller(level, 1.0f) * 255.0f + 0.5f);
}

// Vibrancy 1 applies gamma to coverage alone; 0 applies it to each channel too, which pales.
FUNCTION Uint finish_channel(Curve curve, Real hue, Real weight, float background) {
    Real ink = curve.vibrancy * hue + (1.0f - curve.vibrancy) * power(hue, curve.inverse_gamma);
    return to_byte(weight * ink + (1.0f - weight) * background);
}

// Red, green, blue and straight alpha, from the low byte up.
FUNCTION Uint finish(Curve curve, Light light) {
    Real above_toe = larger(light.coverage, curve.toe);
    Real opacity = power(above_toe, curve.inverse_gamma) * (light.coverage / above_toe);
    Real unmultiply = 1.0f / larger(light.coverage, 1e-30f);
    // With alpha kept, a covered pixel holds its pure colour and none of the background.
    Real covered = smaller(light.coverage * 1e30f, 1.0f);
    Real weight = curve.transparent * covered + (1.0f - curve.transparent) * opacity;
    Real alpha = curve.transparent * opacity + (1.0f - curve.transparent);
    return finish_channel(curve, light.red * unmultiply, weight, curve.background_red)
        | finish_channel(curve, light.green * unmultiply, weight, curve.background_green) << 8u
        | finish_channel(curve, light.blue * unmultiply, weight, curve.background_blue) << 16u
        | to_byte(alpha) << 24u;
}
