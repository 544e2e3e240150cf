// Defines the shared code's types and functions for CUDA. It includes no toolkit header, because
// users have only NVRTC.
// The host passes a kernel's arguments by the names of its parameters.

typedef unsigned int uint;
typedef unsigned long long uint64;

#define FUNCTION __device__ __forceinline__
#define ALIGNED_16 __align__(16) // Four words then load in one instruction.
#define UNROLLED _Pragma("unroll") // An array that a loop indexes can then stay in registers.
#define TABLE __device__ const
#define INOUT(Type) Type&
#define log2 log2f
#define exp2 exp2f
#define sqrt sqrtf
#define abs fabsf
#define floor floorf
#define trunc truncf
#define round_even rintf
#define bits_of __float_as_uint
#define float_of __uint_as_float
#define address_of(word) &word
#define group_barrier __syncthreads
#define not_a_number() __uint_as_float(0x7FC00000u)

#include "../gpu/scalar.h"
#include "../common/records.h"

// Wraps a record whose size is a multiple of 16 bytes, so that it is moved four words at a time.
// CuPy's allocations start on a multiple of 256 bytes.
template <class Record> struct ALIGNED_16 Aligned {
    static_assert(sizeof(Record) % 16 == 0);
    Record record;
};

template <class Record> FUNCTION Record load_aligned(const Record* from) {
    Aligned<Record> whole = *(const Aligned<Record>*)from;
    return whole.record;
}

// These return a thread's column and row in a launch of square blocks.
FUNCTION uint patch_column() { return blockIdx.x * SQUARE_SIDE + threadIdx.x; }
FUNCTION uint patch_row() { return blockIdx.y * SQUARE_SIDE + threadIdx.y; }
