#version 430
// The shared subset, spelled for GLSL. Buffers are globals here, so the handles that the shared
// code passes around carry nothing.

#define FUNCTION
#define ALIGNED_16
#define Tables int
#define Memory int
#define Film int
#define GLOBALS 0

#include "../gpu/scalar.h"
#include "../records.h"
