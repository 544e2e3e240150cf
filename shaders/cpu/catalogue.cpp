// The CPU's second library: a loop for each variation that flam3 lacks. Only a flame that uses one
// loads it. It is built for each instruction set, and with less inlining, to be built in time.

#include "prelude.h"

#include "tables.h"
#include "../common/random.h"

#define COSTLY_FUNCTION static NOT_INLINED __attribute__((const))
#define COSTLY_FUNCTION_OF_STATE static NOT_INLINED
#include "flame/variation_loops.h"
#include "../flame/core.h"
constexpr uint CORE_COUNT = NEXT_NUMBER; // Taking it skips a number.
#undef NEXT_NUMBER
#define NEXT_NUMBER (__COUNTER__ - FIRST_NUMBER - 1)
#include "../flame/catalogue.h"
constexpr uint VARIATION_COUNT = NEXT_NUMBER;

EXPORT uint64 source_hash() { return SOURCE_HASH; }

// Returns the address of a variation's loop, for a Term of the main library.
EXPORT uint64 variation_loop(uint number) {
    return (uint64)find_loop<CORE_COUNT, VARIATION_COUNT, 1>(number);
}
