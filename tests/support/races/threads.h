// Follows the stand-in's runtime.h, and moves a kernel from its fibres to real threads. An atomic
// that is not replaced here stays a plain access, which the sanitizer then reports.

extern "C" void wait_for_block();

namespace threaded {

static thread_local Dim3 thread_index, block_index, block_size, grid_size;

static Dim3 place_in(Dim3 size, unsigned index) {
    return {index % size.x, index / size.x % size.y, index / (size.x * size.y)};
}

static void enter(unsigned block, unsigned thread, const Dim3* shape) {
    grid_size = shape[0], block_size = shape[1];
    block_index = place_in(grid_size, block), thread_index = place_in(block_size, thread);
}

// host::invoke nests a lambda for each parameter, whose names GCC's debug output cannot cope with.
template <class... P> void invoke(void (*kernel)(P...), void** arguments) {
    struct Call {
        Call(void (*kernel)(P...), P... values) { kernel(values...); }
    };
    Call{kernel, *(P*)*arguments++...}; // Braces evaluate from left to right.
}

// CUDA's atomics order nothing else, so these are relaxed.
template <class Word> Word add(Word* to, decltype(+*to) amount) {
    return __atomic_fetch_add(to, amount, __ATOMIC_RELAXED);
}

template <class Word> Word swap_if(Word* to, decltype(+*to) expected, decltype(+*to) value) {
    __atomic_compare_exchange_n(to, &expected, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
    return expected;
}

// It writes even if nothing changes, so that a race does not depend on which thread came first.
template <class Word> Word raise(Word* to, decltype(+*to) value) {
    for (Word old = 0, found;; old = found)
        if ((found = swap_if(to, old, old > value ? old : value)) == old) return old;
}

} // namespace threaded

// A planted fault names these to get the stand-in's atomics, which are plain loads and stores.
template <class... Given> auto plain_atomicAdd(Given... given) { return atomicAdd(given...); }
template <class... Given> auto plain_atomicMax(Given... given) { return atomicMax(given...); }
template <class... Given> auto plain_atomicCAS(Given... given) { return atomicCAS(given...); }

#define threadIdx threaded::thread_index
#define blockIdx threaded::block_index
#define blockDim threaded::block_size
#define gridDim threaded::grid_size
#define atomicAdd threaded::add
#define atomicMax threaded::raise
#define atomicCAS threaded::swap_if
#define __syncthreads wait_for_block

#define EXPOSE_THREADED(kernel, most_threads, ...)                                          \
    HOST_EXPORT int kernel##_most_threads() { return most_threads; }                        \
    HOST_EXPORT int kernel##_parameters(int* out) { return host::parameters(kernel, out); } \
    HOST_EXPORT void kernel##_thread(unsigned block, unsigned thread, const Dim3* shape,    \
                                     void** arguments) {                                    \
        threaded::enter(block, thread, shape);                                              \
        threaded::invoke(kernel, arguments);                                                \
    }
