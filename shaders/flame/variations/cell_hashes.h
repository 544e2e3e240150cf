// Hashes that give each cell of a grid a fixed number from 0 to 1.

// Hashes a whole number by the cubic of Hugo Elias's noise tutorial.
FUNCTION Real cubic_cell_hash(Uint index) {
    Uint n = index ^ (index << 13u);
    Uint mixed = n * (n * n * 15731u + 789221u) + 1376312589u;
    return to_real((mixed << 1u) >> 8u) * (1.0f / 16777216.0f);
}

// The sine hash of shader lore is the fraction of 43758.5453 sin(12.9898 x + 78.233 y + seed).
// Floats are too coarse to give the pattern that doubles do, so we work in fixed point, where a
// turn is 2^32. The pattern is then the same if x, y and the seed have at most four decimals.

// Returns the angle of a value, given the whole and the fractional part of the angle of 0.0001.
FUNCTION Uint fixed_angle(Real value, uint whole, float part) {
    Uint ticks = to_uint(floor(value)) * 10000u + to_uint(1e4f * fraction_of(value) + 0.5f);
    return ticks * whole + to_uint(rounded(signed_to_real(ticks) * part));
}

// These return the angles 12.9898 x and 78.233 y. The last two multiply them by sqrt(3) / 2.
FUNCTION Uint hash_angle_x(Real x) { return fixed_angle(x, 887937u, 0.62166827f); }
FUNCTION Uint hash_angle_y(Real y) { return fixed_angle(y, 5347736u, 0.2204171f); }
FUNCTION Uint hex_hash_angle_x(Real x) { return fixed_angle(x, 768976u, 0.53734066f); }
FUNCTION Uint hex_hash_angle_y(Real y) { return fixed_angle(y, 4631275u, 0.41961939f); }

// Returns the high word of a product, give or take 1.
FUNCTION Uint fixed_product(Uint a, Uint b) {
    Uint crossed = ((a >> 16u) * (b & 0xFFFFu) >> 1u) + ((a & 0xFFFFu) * (b >> 16u) >> 1u);
    return (a >> 16u) * (b >> 16u) + (crossed >> 15u) + 1u;
}

// Finishes the sine hash. It sums the Taylor series of sin(pi t / 2) in units of 2^-31.
COSTLY_FUNCTION Real sine_hash_of_angle(Uint cell_angle, Real seed) {
    Uint angle = cell_angle + fixed_angle(seed, 68356u, 0.52755764f);
    Uint t = (angle & 0x40000000u) != 0u ? ~(angle << 2u) : angle << 2u;
    Uint square = fixed_product(t, t);
    Real s = squared(to_real(t >> 1u) * (1.0f / 2147483648.0f));
    Uint sum = to_uint(s * (10053990.0f - s * (344545.0f - s * (7728.0f - s * 121.0f))));
    sum = fixed_product(square, 171138612u - sum);
    sum = fixed_product(square, 1387197337u - sum);
    Uint sine = fixed_product(t, 3373259426u - sum);
    Real size = to_real(sine * 87516u >> 2u) + 0.5453f * to_real(sine >> 1u);
    return fraction_of(negated_if((angle >> 31u) != 0u, size) * (1.0f / 1073741824.0f));
}

COSTLY_FUNCTION Real sine_cell_hash(Real x, Real y, Real seed) {
    return sine_hash_of_angle(hash_angle_x(x) + hash_angle_y(y), seed);
}
