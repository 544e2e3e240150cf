// Just enough of CUDA for the real .cu files to compile and run on a CPU.
//
// Each thread of a block is a fibre that runs until __syncthreads or its end. Threads take turns in
// an order that flips at each barrier, so code that leaves a barrier out computes wrong answers.

#define _XOPEN_SOURCE 700
#undef _FORTIFY_SOURCE // It forbids a longjmp to another stack.
#include <setjmp.h>
#include <stdlib.h>
#include <ucontext.h>

extern "C" float log2f(float), exp2f(float), sqrtf(float), fabsf(float);
extern "C" float floorf(float), truncf(float), rintf(float);

inline unsigned __float_as_uint(float value) { return __builtin_bit_cast(unsigned, value); }
inline float __uint_as_float(unsigned bits) { return __builtin_bit_cast(float, bits); }

#define __global__
#define __device__
#define __forceinline__ inline
#define __shared__ static
#define __align__(bytes) alignas(bytes)
#define __launch_bounds__(...)
#define HOST_EXPORT extern "C" __attribute__((visibility("default")))

struct Dim3 {
    unsigned x, y, z;
};
static Dim3 threadIdx, blockIdx, blockDim, gridDim;

// The overloads that CUDA has, and no others.
inline unsigned atomicAdd(unsigned* to, unsigned amount) { return (*to += amount) - amount; }
inline unsigned long long atomicAdd(unsigned long long* to, unsigned long long amount) {
    return (*to += amount) - amount;
}

inline unsigned atomicCAS(unsigned* to, unsigned expected, unsigned value) {
    unsigned old = *to;
    if (old == expected) *to = value;
    return old;
}

inline unsigned atomicMax(unsigned* to, unsigned value) {
    unsigned old = *to;
    *to = old > value ? old : value;
    return old;
}

namespace host {

constexpr unsigned MOST_THREADS = 1024, STACK_BYTES = 1 << 16;

struct Fibre {
    jmp_buf resume;
    bool started, at_barrier;
};

static Fibre fibres[MOST_THREADS], *current;
static jmp_buf scheduler;
static void (*kernel_call)(void**);
static void** kernel_arguments;

static __attribute__((noinline)) void yield(bool at_barrier) {
    current->at_barrier = at_barrier;
    if (!_setjmp(current->resume)) _longjmp(scheduler, 1);
}

static void fibre_main() {
    for (;;) {
        kernel_call(kernel_arguments);
        yield(false);
    }
}

// ucontext only starts a fibre: its switches cost a system call, and _longjmp's do not.
static __attribute__((noinline)) void run_thread(unsigned thread) {
    threadIdx = {thread % blockDim.x, thread / blockDim.x % blockDim.y,
                 thread / (blockDim.x * blockDim.y)};
    current = fibres + thread;
    if (_setjmp(scheduler)) return;
    if (current->started) _longjmp(current->resume, 1);
    current->started = true;
    static ucontext_t start;
    getcontext(&start);
    start.uc_stack.ss_sp = malloc(STACK_BYTES);
    start.uc_stack.ss_size = STACK_BYTES;
    makecontext(&start, fibre_main, 0);
    setcontext(&start);
}

// Returns false if only some of the threads reached a barrier.
static bool run_block() {
    unsigned threads = blockDim.x * blockDim.y * blockDim.z;
    for (unsigned phase = 0;; ++phase) {
        unsigned waiting = 0;
        for (unsigned turn = 0; turn < threads; ++turn) {
            run_thread(phase % 2 ? threads - 1 - turn : turn);
            waiting += current->at_barrier;
        }
        if (waiting == 0) return true;
        if (waiting < threads) break;
    }
    for (Fibre& fibre : fibres) fibre.started = false;
    return false;
}

static bool run_grid(void (*call)(void**), const Dim3* shape, void** arguments) {
    gridDim = shape[0], blockDim = shape[1], kernel_call = call, kernel_arguments = arguments;
    for (blockIdx.z = 0; blockIdx.z < gridDim.z; ++blockIdx.z)
        for (blockIdx.y = 0; blockIdx.y < gridDim.y; ++blockIdx.y)
            for (blockIdx.x = 0; blockIdx.x < gridDim.x; ++blockIdx.x)
                if (!run_block()) return false;
    return true;
}

// The compiler, not a pattern, tells the stand-in what a kernel's parameters are.
template <class T> struct Kind { static constexpr char code = 'S'; };
template <class T> struct Kind<const T> : Kind<T> {};
template <> struct Kind<float> { static constexpr char code = 'f'; };
template <> struct Kind<int> { static constexpr char code = 'i'; };
template <> struct Kind<unsigned> { static constexpr char code = 'u'; };
template <> struct Kind<unsigned long long> { static constexpr char code = 'u'; };

template <class T> int* describe(int* out, T*) {
    *out++ = false, *out++ = Kind<T>::code, *out++ = sizeof(T);
    return out;
}
template <class T> int* describe(int* out, T**) {
    *out++ = true, *out++ = Kind<T>::code, *out++ = sizeof(T);
    return out;
}
template <class... P> int parameters(void (*)(P...), int* out) {
    ((out = describe(out, (P*)nullptr)), ...);
    return sizeof...(P);
}

template <class Call> void unpack(Call call, void**) { call(); }
template <class First, class... Rest, class Call> void unpack(Call call, void** arguments) {
    unpack<Rest...>([&](Rest... rest) { call(*(First*)*arguments, rest...); }, arguments + 1);
}
template <class... P> void invoke(void (*kernel)(P...), void** arguments) {
    unpack<P...>(kernel, arguments);
}

} // namespace host

inline void __syncthreads() { host::yield(true); }

#define EXPOSE(kernel, most_threads, ...)                                                        \
    HOST_EXPORT int kernel##_most_threads() { return most_threads; }                             \
    HOST_EXPORT int kernel##_parameters(int* out) { return host::parameters(kernel, out); }      \
    HOST_EXPORT int kernel##_launch(const Dim3* shape, void** arguments) {                       \
        return host::run_grid([](void** each) { host::invoke(kernel, each); }, shape, arguments); \
    }
