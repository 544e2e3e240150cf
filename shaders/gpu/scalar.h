// What CUDA and GLSL share of their preludes: a lane is a thread, so every type is a scalar.

#define Real float
#define Uint uint
#define Mask bool
#define TABLE_FUNCTION FUNCTION

// gpu_ifs/backends/gpu.py mirrors these three.
#define GROUP_SIZE 512u
#define TILE_CELLS 4096u // 32 KiB, the most shared memory that OpenGL 4.3 promises
#define DEVELOP_SIDE 16u

struct ALIGNED_16 Map {
    float a, b, c, d, e, f;
    float color_scale, color_offset;
};

FUNCTION uint to_uint(float value) { return uint(int(value)); }
FUNCTION uint smaller(uint one, uint other) { return one < other ? one : other; }
FUNCTION float smaller(float one, float other) { return one < other ? one : other; }
FUNCTION float larger(float one, float other) { return one > other ? one : other; }
