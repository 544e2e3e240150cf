// flam3's look: coverage is a plain logarithm that may exceed 1, and colour is filtered in its
// display encoding.

FUNCTION Light expose_flam3(ToneMap tone, Real red, Real green, Real blue, Real hits) {
    Real density = tone.gain * hits;
    // A small density uses the series for log(1 + x), as adding 1 would lose most of its digits.
    Real series = density * (1.0f - density * (0.5f - density * (1.0f / 3.0f)));
    Light light;
    light.coverage =
        tone.contrast * (density < 0.03f ? series : 0.693147181f * log2(1.0f + density));
    if (tone.glow != 0.0f)
        light.coverage += hits > 0.0f ? tone.glow / (1.0f + hits / tone.hit_weight) : splat(0.0f);
    Real per_level = tone.color_gain * light.coverage * tone.hit_weight /
                     (255.0f * max_of(hits, 1.0f));
    light.red = red * per_level;
    light.green = green * per_level;
    light.blue = blue * per_level;
    return light;
}

// Returns the index of the kernel that blurs a cell. Each count up to 100 has its own kernel, and
// above that ever more counts share one.
FUNCTION Uint kernel_index_for(ToneMap tone, Real hits_around) {
    // The small offset makes a whole count take the kernel before it.
    Real count = tone.estimator_scale * hits_around - 1e-4f;
    Real index =
        count < 100.0f ? count : 100.0f + pow_clamped(count - 100.0f + 2e-4f, tone.estimator_curve);
    return to_uint(min_of(max_of(index, 0.0f), float(tone.last_kernel)));
}

// Turns coverage into opacity by the gamma curve, which blends into a straight line below the toe.
FUNCTION Real opacity_of(ToneMap tone, Real coverage) {
    Real curved = pow_clamped(coverage, tone.inverse_gamma);
    Real blend = coverage / tone.toe;
    Real line = blend * pow_clamped(splat(tone.toe), tone.inverse_gamma);
    return tone.opacity_scale * (coverage < tone.toe ? line + blend * (curved - line) : curved);
}

#define FULL_LEVEL (255.0f / 256.0f)

// The correction for a colour that is too bright to show: scale * channel + offset.
struct Highlight {
    Real scale, offset;
};

// A highlight power of -1 lets the channels clip, 0 keeps the hue, and more fades it to white.
FUNCTION Highlight highlight_of(ToneMap tone, Real brightest) {
    Real fit = FULL_LEVEL / max_of(brightest, FULL_LEVEL);
    Real saturation =
        tone.highlight_power > 0.0f ? pow_clamped(fit, tone.highlight_power) : splat(1.0f);
    Real clipping = min_of(max_of(splat(-tone.highlight_power), 0.0f), 1.0f);
    Highlight highlight;
    highlight.scale = fit * saturation + clipping * (1.0f - fit);
    highlight.offset = FULL_LEVEL * (1.0f - saturation);
    return highlight;
}

FUNCTION Uint flam3_channel(ToneMap tone, Real light, Real gain, Real offset, Real opacity,
                            Real background) {
    Real vivid = gain * light + offset;
    if (tone.vibrancy != 1.0f)
        vivid += (1.0f - tone.vibrancy) * tone.opacity_scale *
                 pow_clamped(max_of(light, 0.0f), tone.inverse_gamma);
    Real value = tone.transparent != 0.0f ? vivid / max_of(opacity, 1e-30f)
                                           : vivid + (1.0f - opacity) * background;
    // flam3 truncates 256 * value to an 8-bit level. Rounding our level to 8 bits must match that.
    value = max_of(value * 256.0f - 0.5f, 0.0f) * (1.0f / 255.0f);
    return to_level(opacity > 0.0f ? value : background);
}

FUNCTION Pixel encode_flam3(ToneMap tone, Light light, Rgb background) {
    Real coverage = max_of(light.coverage, 1e-30f);
    Real opacity = light.coverage > 0.0f ? opacity_of(tone, coverage) : splat(0.0f);
    Real gain = tone.vibrancy * opacity / coverage;
    Real brightest = light.red > light.green ? light.red : light.green;
    Highlight highlight =
        highlight_of(tone, gain * (light.blue > brightest ? light.blue : brightest));
    gain *= highlight.scale;
    opacity = min_of(opacity, 1.0f);
    Real offset = highlight.offset, alpha = tone.transparent * opacity + (1.0f - tone.transparent);
    Uint red = flam3_channel(tone, light.red, gain, offset, opacity, background.red);
    Uint green = flam3_channel(tone, light.green, gain, offset, opacity, background.green);
    Uint blue = flam3_channel(tone, light.blue, gain, offset, opacity, background.blue);
    Pixel pixel;
    pixel.red_green = red | green << 16u;
    pixel.blue_alpha = blue | to_level(alpha) << 16u;
    return pixel;
}
