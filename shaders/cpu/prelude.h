// Defines the shared code's types and functions for a CPU. Real and Uint are GCC and Clang vectors
// of WIDTH lanes, as wide as this build's instruction set allows.

#include <stdint.h>

#if defined(__SSE2__)
#include <immintrin.h>
#endif

typedef uint32_t uint;
typedef uint64_t uint64;

#if defined(__AVX512F__)
constexpr uint WIDTH = 16;
#elif defined(__AVX2__)
constexpr uint WIDTH = 8;
#else
constexpr uint WIDTH = 4;
#endif

typedef float Real __attribute__((vector_size(4 * WIDTH)));
typedef uint Uint __attribute__((vector_size(4 * WIDTH)));
typedef int32_t Int __attribute__((vector_size(4 * WIDTH)));
typedef Int Mask;

#define INLINED __attribute__((always_inline))
#define NOT_INLINED __attribute__((noinline))
#define FUNCTION static inline INLINED
#define TABLE_FUNCTION template <class Tables> FUNCTION
#define INOUT(Type) Type&

#if defined(_WIN32)
#define EXPORT extern "C" __declspec(dllexport)
#else
#define EXPORT extern "C" __attribute__((visibility("default")))
#endif

template <class Vector> FUNCTION Vector load(const void* from) {
    Vector value;
    __builtin_memcpy(&value, from, sizeof value);
    return value;
}

template <class Vector> FUNCTION void store(void* to, Vector value) {
    __builtin_memcpy(to, &value, sizeof value);
}

FUNCTION Uint lane_indices() {
    static const uint numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load<Uint>(numbers);
}

FUNCTION bool any_lane(Uint bits) {
#if defined(__AVX512F__)
    return _mm512_test_epi32_mask((__m512i)bits, (__m512i)bits) != 0;
#elif defined(__AVX2__)
    return !_mm256_testz_si256((__m256i)bits, (__m256i)bits);
#else
    return (bits[0] | bits[1] | bits[2] | bits[3]) != 0;
#endif
}

FUNCTION bool any_of(Mask mask) { return any_lane((Uint)mask); }

// Marks a condition as rare. Without this hint, GCC computes the rare case before the test.
#define SELDOM(condition) __builtin_expect(condition, 0)

FUNCTION Real splat(float value) { return value - Real{}; }
FUNCTION Uint splat(uint value) { return value + Uint{}; }
FUNCTION Uint bits_of(Real value) { return (Uint)value; }
FUNCTION Real not_a_number() { return splat(__builtin_nanf("")); }

FUNCTION Uint to_uint(Real value) { return (Uint) __builtin_convertvector(value, Int); }
FUNCTION Real to_real(Int value) { return __builtin_convertvector(value, Real); }
FUNCTION Real to_real(Uint small) { return to_real((Int)small); }

FUNCTION Real signed_to_real(Uint bits) { return to_real((Int)bits); }

FUNCTION uint round_up(uint count, uint unit) { return (count + unit - 1) / unit * unit; }
FUNCTION uint min_of(uint one, uint other) { return one < other ? one : other; }

FUNCTION Uint min_of(Uint value, uint limit) {
    Uint limits = Uint{} + limit;
    return value < limits ? value : limits;
}

FUNCTION Real min_of(Real value, float limit) {
    Real limits = Real{} + limit;
    return value < limits ? value : limits;
}

FUNCTION Real max_of(Real value, float limit) {
    Real limits = Real{} + limit;
    return value > limits ? value : limits;
}

FUNCTION Real min_of(Real value, Real limit) { return value < limit ? value : limit; }
FUNCTION Real max_of(Real value, Real limit) { return value > limit ? value : limit; }

// Transposes each 4x4 block of four vectors. Doing it twice restores them.
FUNCTION void transpose(Real& a, Real& b, Real& c, Real& d) {
#if defined(__AVX512F__)
#define SHUFFLE(one, other, order) _mm512_maskz_shuffle_ps(0xFFFF, one, other, order)
#elif defined(__AVX2__)
#define SHUFFLE _mm256_shuffle_ps
#else
#define SHUFFLE(one, other, order) \
    Real{one[order & 3], one[order >> 2 & 3], other[order >> 4 & 3], other[order >> 6]}
#endif
    Real ab_low = SHUFFLE(a, b, 0x44), ab_high = SHUFFLE(a, b, 0xEE);
    Real cd_low = SHUFFLE(c, d, 0x44), cd_high = SHUFFLE(c, d, 0xEE);
    a = SHUFFLE(ab_low, cd_low, 0x88), b = SHUFFLE(ab_low, cd_low, 0xDD);
    c = SHUFFLE(ab_high, cd_high, 0x88), d = SHUFFLE(ab_high, cd_high, 0xDD);
#undef SHUFFLE
}

#include "math.h"
#include "../common/records.h"
