// Light on its way from a cell to a pixel, and the pixel as it is stored.

// Coverage, and colour multiplied by it, so that filtering leaves no fringe.
struct Light {
    Real red, green, blue, coverage;
};

// Four 16-bit levels, the first of each pair in the low half. Alpha is straight.
struct Pixel {
    Uint red_green, blue_alpha;
};

FUNCTION Real pow_clamped(Real base, float exponent) {
    return exp2(log2(max_of(base, 1e-30f)) * exponent);
}

FUNCTION Uint to_level(Real level) {
    return to_uint(min_of(level, 1.0f) * 65535.0f + 0.5f);
}

// Rounds level / 257.
FUNCTION Uint to_byte(Uint level) {
    Uint biased = level + 128u;
    return (biased - (biased >> 8u)) >> 8u;
}

// Four 8-bit levels, red in the lowest.
FUNCTION Uint to_bytes(Pixel pixel) {
    return to_byte(pixel.red_green & 0xFFFFu) | to_byte(pixel.red_green >> 16u) << 8u
        | to_byte(pixel.blue_alpha & 0xFFFFu) << 16u | to_byte(pixel.blue_alpha >> 16u) << 24u;
}
