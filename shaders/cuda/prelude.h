// The shared subset, spelled for CUDA. It includes no toolkit header: users have only NVRTC.

typedef unsigned int uint;
typedef unsigned long long uint64;

#define FUNCTION __device__ __forceinline__
#define ALIGNED_16 __align__(16) // A map then loads in two instructions.
#define log2 log2f
#define exp2 exp2f

#include "../gpu/scalar.h"
#include "../records.h"
