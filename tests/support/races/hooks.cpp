// The linker puts these between the CPU library and the sanitizer. A macro plants a fault in them,
// which is much quicker than compiling the library again.
//
// Python's lock orders a call that has returned before one that has not begun, which would hide any
// race between them. So a thread pauses as it enters the library, and the others get in too. It
// also pauses as it takes work, or the first thread might take it all.

#include <unistd.h>

extern "C" {

void __real___tsan_func_entry(void* caller);
void __real___tsan_func_exit();
unsigned __real___tsan_atomic32_fetch_add(unsigned* to, unsigned amount, int order);
unsigned __real___tsan_atomic32_exchange(unsigned* to, unsigned value, int order);
int __real___tsan_atomic64_compare_exchange_weak(long* to, long* old, long value, int order,
                                                 int failed_order);
void __tsan_write8(void* address);
void __tsan_write4(void* address);

static thread_local unsigned depth;

#define UNWATCHED __attribute__((no_sanitize("thread")))

UNWATCHED void __wrap___tsan_func_entry(void* caller) {
    if (depth++ == 0) usleep(5000);
    __real___tsan_func_entry(caller);
}

UNWATCHED void __wrap___tsan_func_exit() {
    --depth;
    __real___tsan_func_exit();
}

UNWATCHED unsigned __wrap___tsan_atomic32_fetch_add(unsigned* to, unsigned amount, int order) {
    usleep(1000);
#ifdef PLAIN_COUNTER
    __tsan_write4(to);
    return (*to += amount) - amount;
#endif
    return __real___tsan_atomic32_fetch_add(to, amount, order);
}

UNWATCHED unsigned __wrap___tsan_atomic32_exchange(unsigned* to, unsigned value, int order) {
#ifdef RELAXED_LOCK
    order = __ATOMIC_RELAXED;
#endif
    return __real___tsan_atomic32_exchange(to, value, order);
}

UNWATCHED int __wrap___tsan_atomic64_compare_exchange_weak(long* to, long* old, long value,
                                                           int order, int failed_order) {
#ifdef PLAIN_SWAP
    __tsan_write8(to);
    *to = value;
    return true;
#endif
    return __real___tsan_atomic64_compare_exchange_weak(to, old, value, order, failed_order);
}
}
