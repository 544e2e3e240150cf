// The native look: coverage runs from 0 to 1, and colour is filtered in linear light.

#define DISPLAY_GAMMA 2.2f

// Returns a cell's coverage. The curve has a shoulder instead of a clip, so that the densest cells
// keep their detail and their hue.
FUNCTION Real coverage_of(ToneMap tone, Real hits) {
    return 1.0f - exp2(-(tone.contrast * log2(1.0f + tone.gain * hits)));
}

FUNCTION Light expose_native(ToneMap tone, Real red, Real green, Real blue, Real hits) {
    Light light;
    light.coverage = coverage_of(tone, hits);
    Real per_level = tone.hit_weight / (255.0f * max_of(hits, 1.0f));
    light.red = light.coverage * pow_clamped(red * per_level, DISPLAY_GAMMA);
    light.green = light.coverage * pow_clamped(green * per_level, DISPLAY_GAMMA);
    light.blue = light.coverage * pow_clamped(blue * per_level, DISPLAY_GAMMA);
    return light;
}

// Returns one channel's 16-bit level, blended with the background. Vibrancy 1 applies gamma to
// coverage alone. Vibrancy 0 applies it to each channel too, which makes colours paler.
FUNCTION Uint encode_channel(ToneMap tone, Real hue, Real weight, float background) {
    Real value = hue;
    if (tone.vibrancy != 1.0f)
        value = tone.vibrancy * hue + (1.0f - tone.vibrancy) * pow_clamped(hue, tone.inverse_gamma);
    return to_level(weight * value + (1.0f - weight) * background);
}

// Makes a pixel from coverage and a colour that is display-encoded and not premultiplied.
FUNCTION Pixel encode_color(ToneMap tone, Real red, Real green, Real blue, Real coverage) {
    Real above_toe = max_of(coverage, tone.toe);
    Real opacity =
        pow_clamped(above_toe, tone.inverse_gamma) * (coverage / above_toe) * tone.opacity_scale;
    // In a transparent picture, a covered pixel holds its pure colour and no background.
    Real covered = min_of(coverage * 1e30f, 1.0f);
    Real weight = tone.transparent * covered + (1.0f - tone.transparent) * opacity;
    Real alpha = tone.transparent * opacity + (1.0f - tone.transparent);
    Pixel pixel;
    pixel.red_green = encode_channel(tone, red, weight, tone.background_red)
        | encode_channel(tone, green, weight, tone.background_green) << 16u;
    pixel.blue_alpha = encode_channel(tone, blue, weight, tone.background_blue)
        | to_level(alpha) << 16u;
    return pixel;
}

FUNCTION Pixel encode_native(ToneMap tone, Light light) {
    Real unmultiply = 1.0f / max_of(light.coverage, 1e-30f);
    return encode_color(tone, pow_clamped(light.red * unmultiply, 1.0f / DISPLAY_GAMMA),
                        pow_clamped(light.green * unmultiply, 1.0f / DISPLAY_GAMMA),
                        pow_clamped(light.blue * unmultiply, 1.0f / DISPLAY_GAMMA), light.coverage);
}

// Exposes and encodes a pixel that is a single cell. With no filter to apply, the colour need not
// be converted to linear light.
FUNCTION Pixel tone_map_native_cell(ToneMap tone, Real red, Real green, Real blue, Real hits) {
    Real per_level = tone.hit_weight / (255.0f * max_of(hits, 1.0f));
    return encode_color(tone, red * per_level, green * per_level, blue * per_level,
                        coverage_of(tone, hits));
}
