// Two multiprocessors of real threads. Each takes every other block, so neighbours run at once.
//
// ThreadSanitizer reports accesses that nothing orders, even if they did not overlap in time. So
// these threads are ordered only by what orders a device's: launches, barriers, and the reuse of
// shared memory by a later block.

#include <pthread.h>
#include <semaphore.h>

#define EXPORT extern "C" __attribute__((visibility("default")))

constexpr unsigned MULTIPROCESSORS = 2, MOST_THREADS = 1024, STACK_BYTES = 1 << 18;

typedef void (*RunThread)(unsigned block, unsigned thread, const void* shape, void** arguments);

struct Multiprocessor {
    RunThread run;
    // With only one, the sanitizer would order a slow thread after a fast one's next phase.
    pthread_barrier_t barriers[2];
};

struct Worker {
    unsigned multiprocessor, thread, barriers_passed;
    bool exists;
    sem_t start;
};

static Multiprocessor multiprocessors[MULTIPROCESSORS];
static Worker workers[MULTIPROCESSORS][MOST_THREADS];
static thread_local Worker* self;
static sem_t finished;

static struct {
    unsigned blocks;
    const void* shape;
    void** arguments;
} launch;

EXPORT void wait_for_block() {
    Multiprocessor& own = multiprocessors[self->multiprocessor];
    pthread_barrier_wait(own.barriers + self->barriers_passed++ % 2);
}

static void* work(void* worker) {
    self = (Worker*)worker;
    for (;;) {
        while (sem_wait(&self->start)) {}
        self->barriers_passed = 0;
        for (unsigned at = self->multiprocessor; at < launch.blocks; at += MULTIPROCESSORS) {
            if (self->barriers_passed) wait_for_block(); // The last block's memory is now free.
            multiprocessors[self->multiprocessor].run(at, self->thread, launch.shape,
                                                      launch.arguments);
        }
        sem_post(&finished);
    }
}

static void start(unsigned multiprocessor, unsigned thread) {
    Worker& worker = workers[multiprocessor][thread];
    if (!worker.exists) {
        worker.multiprocessor = multiprocessor, worker.thread = thread, worker.exists = true;
        sem_init(&worker.start, 0, 0);
        pthread_attr_t attributes;
        pthread_attr_init(&attributes);
        pthread_attr_setstacksize(&attributes, STACK_BYTES);
        pthread_t handle;
        if (pthread_create(&handle, &attributes, work, &worker)) __builtin_trap();
    }
    sem_post(&worker.start);
}

// Runs a grid. Each multiprocessor has its own copy of the kernel, and so its own shared memory.
EXPORT void run_grid(const RunThread* copies, const unsigned* shape, void** arguments) {
    launch = {shape[0] * shape[1] * shape[2], shape, arguments};
    unsigned threads = shape[3] * shape[4] * shape[5];
    unsigned used = launch.blocks < MULTIPROCESSORS ? launch.blocks : MULTIPROCESSORS;
    sem_init(&finished, 0, 0);
    for (unsigned index = 0; index < used; ++index) {
        multiprocessors[index].run = copies[index];
        for (auto& each : multiprocessors[index].barriers) pthread_barrier_init(&each, 0, threads);
    }
    for (unsigned index = 0; index < used * threads; ++index) start(index % used, index / used);
    for (unsigned left = used * threads; left; left -= !sem_wait(&finished)) {}
    for (unsigned index = 0; index < used; ++index)
        for (auto& each : multiprocessors[index].barriers) pthread_barrier_destroy(&each);
}
