// SIMD versions of the functions that a GPU has built in.

FUNCTION Real abs(Real value) { return (Real)((Uint)value & 0x7FFFFFFFu); }

#if defined(__AVX512F__)
FUNCTION Real sqrt(Real value) { return _mm512_maskz_sqrt_ps(0xFFFF, value); }
FUNCTION Real round_even(Real value) { return _mm512_maskz_roundscale_ps(0xFFFF, value, 8); }
FUNCTION Real floor(Real value) { return _mm512_maskz_roundscale_ps(0xFFFF, value, 9); }
FUNCTION Real trunc(Real value) { return _mm512_maskz_roundscale_ps(0xFFFF, value, 11); }
#elif defined(__AVX2__)
FUNCTION Real sqrt(Real value) { return _mm256_sqrt_ps(value); }
FUNCTION Real round_even(Real value) { return _mm256_round_ps(value, 8); }
FUNCTION Real floor(Real value) { return _mm256_round_ps(value, 9); }
FUNCTION Real trunc(Real value) { return _mm256_round_ps(value, 11); }
#else
FUNCTION Real sqrt(Real value) {
#if defined(__SSE2__)
    return _mm_sqrt_ps(value);
#else
    for (uint lane = 0; lane < WIDTH; ++lane) value[lane] = __builtin_sqrtf(value[lane]);
    return value;
#endif
}

// From 2^23 up, a float is already a whole number, and may be too large for an int.
FUNCTION Real trunc(Real value) {
    return abs(value) < 8388608.0f ? to_real(to_uint(value)) : value;
}

FUNCTION Real floor(Real value) {
    Real whole = trunc(value);
    return whole > value ? whole - 1.0f : whole;
}

FUNCTION Real round_even(Real value) {
    Real shift = (Real)(((Uint)value & 0x80000000u) | (Uint)splat(8388608.0f));
    return abs(value) < 8388608.0f ? value + shift - shift : value;
}
#endif

// The value must be positive and normal. With the mantissa m centred on 1, ln m is 2
// atanh((m-1)/(m+1)), and four terms of that series reach float precision.
FUNCTION Real log2(Real value) {
    const int32_t root_half = 0x3F3504F3;
    Int exponent = ((Int)value - root_half) >> 23;
    Real mantissa = (Real)((Uint)value - ((Uint)exponent << 23));
    Real t = (mantissa - 1.0f) / (mantissa + 1.0f), t2 = t * t;
    Real atanh = t * (1.0f + t2 * (1.0f / 3 + t2 * (1.0f / 5 + t2 * (1.0f / 7))));
    return to_real(exponent) + 2.88539008f * atanh;
}

// The nearest whole power goes into the exponent bits, and a Taylor series gives the rest.
FUNCTION Real exp2(Real value) {
    value = min_of(max_of(value, -126.0f), 127.0f);
    Uint biased = to_uint(value + 127.5f);
    Real t = (value - to_real((Int)biased - 127)) * 0.693147181f;
    Real tail = 1.0f / 6 + t * (1.0f / 24 + t * (1.0f / 120 + t * (1.0f / 720)));
    return (Real)(biased << 23) * (1.0f + t * (1.0f + t * (0.5f + t * tail)));
}
