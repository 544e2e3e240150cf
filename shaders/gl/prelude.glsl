#version 430
// Defines the shared code's types and functions for GLSL. Buffers are globals here, so the handles
// that the shared code passes around are dummy integers.
//
// The host passes arguments by name: a uniform's own, and NAME for a block called NAME_buffer.

#define FUNCTION
#define ALIGNED_16
#define Tables int
#define Store int
#define WalkBuffers int
#define ToneBuffers int
#define XformTables int
#define Palette int
#define XformParams uint // the index of an xform's first weight in `parameters`
#define GLOBALS 0
#define UNROLLED
#define TABLE const
#define INOUT(Type) inout Type
#define round_even roundEven
#define bits_of floatBitsToUint
#define float_of uintBitsToFloat
#define address_of(word) word
#define atomicCAS atomicCompSwap
#define not_a_number() uintBitsToFloat(0x7FC00000u)

#include "../gpu/scalar.h"
#include "../common/records.h"

#define group_barrier() memoryBarrierShared(), barrier()
