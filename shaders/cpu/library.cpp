// The CPU back end's shared library. It is compiled once for each instruction set, and the baseline
// build reports which of those this processor can run.

#include "prelude.h"

#include "tables.h"
#include "../common/random.h"
#include "../common/chaos_game.h"
#include "histogram.h"
#include "packed_cells.h"

#include "tone/tone_map.h"
#include "escape.h"
#include "flame/walk.h"
#include "affine/fit.h"
#include "affine/deterministic.h"
#include "affine/survey.h"
#include "affine/walk.h"

// The build defines SOURCE_HASH from this source, so that the host notices a stale library.
EXPORT uint64 source_hash() { return SOURCE_HASH; }

#if defined(__x86_64__)
#include <cpuid.h>

FUNCTION bool has_all(uint bits, uint wanted) { return (bits & wanted) == wanted; }

// Returns the best instruction set that can run: 0 for baseline, 1 for AVX2, 2 for AVX-512.
EXPORT uint instruction_level() {
    uint eax, ebx, ecx, edx;
    if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx) || !has_all(ecx, bit_OSXSAVE | bit_FMA)) return 0;
    if (!__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx)) return 0;
    uint saved; // The system must also save the wide registers when it switches threads.
    __asm__("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
    if (!has_all(saved, 0x06) || !has_all(ebx, bit_AVX2 | bit_BMI2)) return 0;
    uint avx512 = bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL;
    return has_all(saved, 0xE6) && has_all(ebx, avx512) ? 2 : 1;
}
#else
EXPORT uint instruction_level() { return 0; }
#endif
