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

FUNCTION Light expose(Curve curve, Real red, Real green, Real blue, Real hits) {
    Real log_density = curve.contrast * log2(1.0f + curve.gain * hits);
    Light light;
    // A shoulder rather than a clip: the densest cells keep their detail and their hue.
    light.coverage = 1.0f - exp2(-log_density);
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
FUNCTION Uint finish_channel(Curve curve, Real linear, Real weight, float background) {
    Real hue = power(linear, 1.0f / DISPLAY_GAMMA);
    Real ink = curve.vibrancy * hue + (1.0f - curve.vibrancy) * power(hue, curve.inverse_gamma);
    return to_level(weight * ink + (1.0f - weight) * background);
}

FUNCTION Pixel finish(Curve curve, Light light) {
    Real above_toe = larger(light.coverage, curve.toe);
    Real opacity = power(above_toe, curve.inverse_gamma) * (light.coverage / above_toe);
    Real unmultiply = 1.0f / larger(light.coverage, 1e-30f);
    // With alpha kept, a covered pixel holds its pure colour and none of the background.
    Real covered = smaller(light.coverage * 1e30f, 1.0f);
    Real weight = curve.transparent * covered + (1.0f - curve.transparent) * opacity;
    Real alpha = curve.transparent * opacity + (1.0f - curve.transparent);
    Uint red = finish_channel(curve, light.red * unmultiply, weight, curve.background_red);
    Uint green = finish_channel(curve, light.green * unmultiply, weight, curve.background_green);
    Uint blue = finish_channel(curve, light.blue * unmultiply, weight, curve.background_blue);
    Pixel pixel;
    pixel.red_green = red | green << 16u;
    pixel.blue_alpha = blue | to_level(alpha) << 16u;
    return pixel;
}
