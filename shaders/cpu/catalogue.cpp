// The CPU's second library: a loop for every variation, in any dialect and with z. Only a flame
// that needs one loads it. It is built for each instruction set, with less inlining to be built in
// time.

#include "prelude.h"

#include "tables.h"
#include "../common/random.h"

#define COSTLY_FUNCTION static NOT_INLINED __attribute__((const))
#define COSTLY_FUNCTION_OF_STATE static NOT_INLINED
#define DIALECT_OF(xform) xform.dialect
constexpr bool CARRIES_DEPTHS = true;
constexpr uint AT_ONCE = 1;

#include "flame/variation_loops.h"
#include "../flame/core.h"
#include "../flame/catalogue.h"

EXPORT uint64 source_hash() { return SOURCE_HASH; }

// Returns the address of a variation's loop, for a Term of the main library.
EXPORT uint64 variation_loop(uint number) { return (uint64)find_loop<0, NEXT_NUMBER>(number); }
