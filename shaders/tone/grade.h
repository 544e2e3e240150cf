// What other programs add to flam3's look: a gradient behind the picture, and then a change of
// saturation and colour curves on each finished pixel.
//
// The target supplies curve_entry for its CurveTables: red's table, then green's, then blue's.

FUNCTION Real channel_of(uint color, uint shift) {
    return splat(float((color >> shift) & 255u) * (1.0f / 255.0f));
}

// Returns one channel of the gradient, at shares of the width and the height. It blends the
// corners, and a tent over the centre makes up the rest of the colour there.
FUNCTION Real gradient_channel(ToneMap tone, uint shift, Real across, Real down) {
    Real a = channel_of(tone.top_left, shift), b = channel_of(tone.top_right, shift);
    Real c = channel_of(tone.bottom_left, shift), d = channel_of(tone.bottom_right, shift);
    Real top = a + across * (b - a), bottom = c + across * (d - c);
    Real tent = (1.0f - abs(2.0f * across - 1.0f)) * (1.0f - abs(2.0f * down - 1.0f));
    Real rest = channel_of(tone.middle, shift) - 0.25f * (a + b + c + d);
    return top + down * (bottom - top) + tent * rest;
}

// Adds to the HSL saturation, and keeps the hue and the lightness. As in JWildfire, grey turns red.
FUNCTION Rgb saturated(Rgb color, float amount) {
    Real most = max_of(max_of(color.red, color.green), color.blue);
    Real least = min_of(min_of(color.red, color.green), color.blue);
    Real lightness = 0.5f * (most + least), chroma = most - least;
    Real room = 1.0f - abs(2.0f * lightness - 1.0f);
    Real wanted = min_of(max_of(chroma + amount * room, 0.0f), room);
    Mask is_grey = chroma < 1e-6f;
    Real scale = wanted / max_of(chroma, 1e-6f), half_chroma = 0.5f * wanted;
    return rgb_of(lightness + (is_grey ? half_chroma : scale * (color.red - lightness)),
                  lightness + (is_grey ? -half_chroma : scale * (color.green - lightness)),
                  lightness + (is_grey ? -half_chroma : scale * (color.blue - lightness)));
}

FUNCTION Real curved(CurveTables tables, ToneMap tone, uint channel, Real level) {
    Real place = min_of(max_of(level, 0.0f), 0.99999f) * float(CURVE_STEPS);
    Uint index = to_uint(place) + (tone.supersample + 2u * tone.margin); // The taps come first.
    Real low = curve_entry(tables, index + channel * (CURVE_STEPS + 1u));
    Real high = curve_entry(tables, index + (channel * (CURVE_STEPS + 1u) + 1u));
    return low + (place - floor(place)) * (high - low);
}

FUNCTION Real from_level(Uint level) { return to_real(level & 0xFFFFu) * (1.0f / 65535.0f); }

// Encodes the pixel at this column and row of the whole picture.
FUNCTION Pixel encode_graded(CurveTables tables, ToneMap tone, Light light, Real column, Real row) {
    Rgb background = flat_background(tone);
    if (tone.has_gradient != 0u) {
        Real across = column * tone.per_column, down = row * tone.per_row;
        background = rgb_of(gradient_channel(tone, 0u, across, down),
                            gradient_channel(tone, 8u, across, down),
                            gradient_channel(tone, 16u, across, down));
    }
    Pixel pixel = encode_flam3(tone, light, background);
    Rgb color = rgb_of(from_level(pixel.red_green), from_level(pixel.red_green >> 16u),
                       from_level(pixel.blue_alpha));
    if (tone.added_saturation != 0.0f) color = saturated(color, tone.added_saturation);
    if (tone.has_curves != 0u)
        color = rgb_of(curved(tables, tone, 0u, color.red), curved(tables, tone, 1u, color.green),
                       curved(tables, tone, 2u, color.blue));
    pixel.red_green = to_level(max_of(color.red, 0.0f));
    pixel.red_green |= to_level(max_of(color.green, 0.0f)) << 16u;
    pixel.blue_alpha = to_level(max_of(color.blue, 0.0f)) | (pixel.blue_alpha & 0xFFFF0000u);
    return pixel;
}
