// The forms of colour in tone mapping: Light while it is filtered, and Pixel when it is stored.

// Coverage, and colour premultiplied by it, so that filtering leaves no fringe.
struct Light {
    Real red, green, blue, coverage;
};

// A colour as it is shown, from 0 to 1.
struct Rgb {
    Real red, green, blue;
};

FUNCTION Rgb rgb_of(Real red, Real green, Real blue) {
    Rgb color = {red, green, blue};
    return color;
}

FUNCTION Rgb flat_background(ToneMap tone) {
    return rgb_of(splat(tone.background_red), splat(tone.background_green),
                  splat(tone.background_blue));
}

// A stored pixel: four 16-bit levels, the first of each pair in the low half. Alpha is straight.
struct Pixel {
    Uint red_green, blue_alpha;
};

// Returns base^exponent, with the base clamped to a tiny positive number.
FUNCTION Real pow_clamped(Real base, float exponent) {
    return exp2(log2(max_of(base, 1e-30f)) * exponent);
}

// Converts a value from 0 to 1 into a 16-bit level. Larger values clip.
FUNCTION Uint to_level(Real level) {
    return to_uint(min_of(level, 1.0f) * 65535.0f + 0.5f);
}

// Converts a 16-bit level to 8 bits, by rounding level / 257.
FUNCTION Uint to_byte(Uint level) {
    Uint biased = level + 128u;
    return (biased - (biased >> 8u)) >> 8u;
}

// Packs a pixel into four 8-bit levels, with red in the lowest byte.
FUNCTION Uint to_bytes(Pixel pixel) {
    return to_byte(pixel.red_green & 0xFFFFu) | to_byte(pixel.red_green >> 16u) << 8u
        | to_byte(pixel.blue_alpha & 0xFFFFu) << 16u | to_byte(pixel.blue_alpha >> 16u) << 24u;
}
