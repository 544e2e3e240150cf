// The part of the prelude that CUDA and GLSL share. A lane is a thread, so every type is a scalar.

#define Real float
#define Uint uint
#define Mask bool
#define TABLE_FUNCTION FUNCTION

#define GROUP_SIZE 512u       // threads in a group that walks an affine system
#define TILE_CELLS 4096u      // 32 KiB, the most shared memory that OpenGL 4.3 promises
#define SQUARE_SIDE 16u       // threads along each side of a square group, as in tone mapping
#define FLAME_LANES 128u      // the most walkers in a flame's work item

// A slot of a store's hash table holds its cell's index plus 1, or 0 if it is free, and then a
// count for each sum. store.h describes the table.
#define OVERFLOW_WORDS 5u
#define OVERFLOW_HASH 2654435761u

// An affine map, (x, y) to (ax + by + e, cx + dy + f), and its change of the colour coordinate.
struct ALIGNED_16 Map {
    float a, b, c, d, e, f;
    float color_scale, color_offset;
};

// A flame's walker in the pool, or between two launches with the state of its random generator.
struct SavedWalker {
    float x, y, color;
    uint life, s0, s1, samples_left;
};

FUNCTION uint to_uint(float value) { return uint(int(value)); }
FUNCTION float to_real(uint value) { return float(value); }
FUNCTION float signed_to_real(uint bits) { return float(int(bits)); }
FUNCTION float splat(float value) { return value; }
FUNCTION uint splat(uint value) { return value; }
FUNCTION bool any_of(bool mask) { return mask; }
#define SELDOM(condition) (condition)
FUNCTION uint min_of(uint one, uint other) { return one < other ? one : other; }
FUNCTION uint max_of(uint one, uint other) { return one > other ? one : other; }
FUNCTION float min_of(float one, float other) { return one < other ? one : other; }
FUNCTION float max_of(float one, float other) { return one > other ? one : other; }
