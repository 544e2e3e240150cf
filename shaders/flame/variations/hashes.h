// Hashes that give each cell, band or block of a pattern a fixed, random-looking number.

// Returns a whole number's hash from 0 to 1, by the cubic of Hugo Elias's noise tutorial.
FUNCTION Real cubic_cell_hash(Uint index) {
    Uint n = index ^ (index << 13u);
    Uint mixed = n * (n * n * 15731u + 789221u) + 1376312589u;
    return to_real((mixed << 1u) >> 8u) * (1.0f / 16777216.0f);
}

// Shifts the bits of a signed number to the right, and keeps its sign.
FUNCTION Uint shifted_with_sign(Uint bits, uint by) {
    return bits >> by | (0u - (bits >> 31u)) << (32u - by);
}

// Returns Thomas Wang's hash of a block's signed number, from 0 to 1.
COSTLY_FUNCTION Real hash_of_block(Uint bits) {
    bits = 9u * (bits ^ 61u ^ shifted_with_sign(bits, 16u));
    bits = 0x27D4EB2Du * (bits ^ shifted_with_sign(bits, 4u));
    return signed_to_real(bits ^ shifted_with_sign(bits, 15u)) / 2147483648.0f;
}

// The shader writers' sine hash is the fraction of 43758.5453 sin(angle + seed), where the angle is
// usually 12.9898 x + 78.233 y. It needs ten digits, so it is computed in fixed point: a phase is a
// Uint, and 2^32 is a full turn. The hash is then right to about 3e-4, if x, y and the seed have at
// most four decimals. With more, the pattern is our own.

// Returns the product of two fractions of 2^32, to within 2 units.
FUNCTION Uint fraction_product(Uint one, Uint other) {
    Uint high = one >> 16u, other_high = other >> 16u;
    return high * other_high + (high * (other & 0xFFFFu) >> 16u) +
           (other_high * (one & 0xFFFFu) >> 16u) + 1u;
}

// Returns the phase after a signed number of steps. The two words are one step, in 2^-64 turns.
FUNCTION Uint phase_after(Uint steps, uint high, uint low) {
    return steps * high + fraction_product(steps, splat(low)) - (steps >> 31u) * low;
}

// Returns the phase of a value, given that of 0.0001 in the same two words.
FUNCTION Uint phase_of(Real value, uint high, uint low) {
    Uint steps = to_uint(floor(value)) * 10000u + to_uint(1e4f * fraction_of(value) + 0.5f);
    return phase_after(steps, high, low);
}

// These return the phases of 12.9898 x and 78.233 y. The last two multiply them by sqrt(3) / 2.
FUNCTION Uint hash_phase_x(Real x) { return phase_of(x, 0xD8C81u, 0x9F25A6E5u); }
FUNCTION Uint hash_phase_y(Real y) { return phase_of(y, 0x519998u, 0x386D4140u); }
FUNCTION Uint hex_hash_phase_x(Real x) { return phase_of(x, 0xBBBD0u, 0x898F2852u); }
FUNCTION Uint hex_hash_phase_y(Real y) { return phase_of(y, 0x46AAEBu, 0x6B6C2D0Cu); }

// Returns the hash of a phase plus `seed` radians, with the sign of the sine. The sine is Taylor's
// series in quarter turns, whose small terms can be floats.
COSTLY_FUNCTION Real signed_sine_hash(Uint phase, Real seed) {
    phase += phase_of(seed, 0x10B04u, 0x870E0488u);
    Uint t = (phase & 0x40000000u) != 0u ? ~(phase << 2u) : phase << 2u;
    Uint square = fraction_product(t, t);
    Real s = to_real(square >> 1u) / 2147483648.0f;
    Real tail = 3.59884324e-6f - s * (5.69217292e-8f - s * 6.68803511e-10f);
    tail = s * (4.68175414e-3f - s * (1.60441185e-4f - s * tail));
    Uint series = 0x1466BC67u - to_uint(4294967296.0f * tail);
    series = 0xA55DE731u - fraction_product(square, series);
    Uint sine = t + fraction_product(t, 0x921FB544u - fraction_product(square, series));
    Uint digits = sine * 43758u + fraction_product(sine, splat(0x8B98C7E3u));
    return negated_if(phase >= 0x80000000u, to_real(digits >> 8u) / 16777216.0f);
}

// These two return the hash from 0 to 1.
FUNCTION Real sine_hash(Uint phase, Real seed) {
    return fraction_of(signed_sine_hash(phase, seed));
}

COSTLY_FUNCTION Real sine_cell_hash(Real x, Real y, Real seed) {
    return sine_hash(hash_phase_x(x) + hash_phase_y(y), seed);
}
