#version 430
// The shared subset, spelled for GLSL. Buffers are globals here, so the handles that the shared
// code passes around carry nothing.

#define FUNCTION
#define ALIGNED_16
#define Tables int
#define WalkBuffers int
#define ToneBuffers int
#define XformTables int
#define Palette int
#define XformParams uint // where a map's settings start
#define GLOBALS 0
#define INOUT(Type) inout Type
#define round_even roundEven
#define bits_of floatBitsToUint
#define not_a_number() uintBitsToFloat(0x7FC00000u)

#include "../gpu/scalar.h"
#include "../common/records.h"
