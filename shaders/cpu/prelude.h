// The shared subset, spelled for a CPU: Real and Uint are GCC and Clang vectors as wide as the
// instruction set that this build targets.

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

#define FUNCTION static inline __attribute__((always_inline))
#define TABLE_FUNCTION template <class Tables> FUNCTION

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

FUNCTION Uint lane_numbers() {
    static const uint numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load<Uint>(numbers);
}

FUNCTION Uint to_uint(Real value) { return (Uint) __builtin_convertvector(value, Int); }
FUNCTION Real to_real(Int value) { return __builtin_convertvector(value, Real); }

FUNCTION uint smaller(uint one, uint other) { return one < other ? one : other; }

FUNCTION Uint smaller(Uint value, uint limit) {
    Uint limits = Uint{} + limit;
    return value < limits ? value : limits;
}

FUNCTION Real smaller(Real value, float limit) {
    Real limits = Real{} + limit;
    return value < limits ? value : limits;
}

FUNCTION Real larger(Real value, float limit) {
    Real limits = Real{} + limit;
    return value > limits ? value : limits;
}

// For positive normal numbers. With the mantissa m centred on 1, ln m = 2 atanh((m-1)/(m+1)),
// and four terms of that series reach float precision.
FUNCTION Real log2(Real value) {
    const int32_t root_half = 0x3F3504F3;
    Int exponent = ((Int)value - root_half) >> 23;
    Real mantissa = (Real)((Uint)value - ((Uint)exponent << 23));
    Real t = (mantissa - 1.0f) / (mantissa + 1.0f), t2 = t * t;
    Real atanh = t * (1.0f + t2 * (1.0f / 3 + t2 * (1.0f / 5 + t2 * (1.0f / 7))));
    return to_real(exponent) + 2.88539008f * atanh;
}

// The nearest whole power goes into the exponent bits, and the rest through Taylor's series.
FUNCTION Real exp2(Real value) {
    value = smaller(larger(value, -126.0f), 127.0f);
    Uint biased = to_uint(value + 127.5f);
    Real t = (value - to_real((Int)biased - 127)) * 0.693147181f;
    Real tail = 1.0f / 6 + t * (1.0f / 24 + t * (1.0f / 120 + t * (1.0f / 720)));
    return (Real)(biased << 23) * (1.0f + t * (1.0f + t * (0.5f + t * tail)));
}

#include "../records.h"
