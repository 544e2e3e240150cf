// A way to run a flame that `gpu-ifs bench` tries: each warp takes one map, so it does not diverge.
// Its walkers would then fall onto one point, so after each step the group's threads trade them.
// A group must be one work item. The samples depend on where launches end, so renders do not use it.

#define WARP_SIZE 32u

// Returns a generator that is the same in every thread of the group.
FUNCTION Random start_shuffling(FlameLaunch launch, WorkItem item, uint lane) {
    if (lane < 2u) last_busy_turn[lane] = 0u;
    group_barrier();
    return random_stream(item.key1, item.key0, launch.steps_done);
}

// Trades walkers, and returns whether any of the group's has more to do. Turns alternate between
// two halves of shared memory, so that one barrier is enough.
FUNCTION bool shuffle_walkers(FlameLaunch launch, uint turn, Random dealer, uint lane,
                              INOUT(FlameThread) thread) {
    // An odd stride reaches every lane, and no two threads of a warp use the same memory bank.
    uint side = turn % 2u, bits = random_bits(dealer);
    uint to = side * FLAME_LANES + (lane * ((bits >> 24u) | 1u) + (bits >> 16u)) % FLAME_LANES;
    exchange[0][to] = bits_of(thread.walker.position.x);
    exchange[1][to] = bits_of(thread.walker.position.y);
    exchange[2][to] = bits_of(thread.walker.color);
    exchange[3][to] = thread.walker.life;
    exchange[4][to] = thread.samples_left;
    exchange[5][to] = thread.steps_left;
    // Only retries keep a walker busy past the launch's steps.
    if (turn >= launch.steps && is_busy(thread)) atomicMax(address_of(last_busy_turn[side]), turn);
    group_barrier();

    uint from = side * FLAME_LANES + lane;
    thread.walker.position = point(float_of(exchange[0][from]), float_of(exchange[1][from]));
    thread.walker.color = float_of(exchange[2][from]);
    thread.walker.life = exchange[3][from];
    thread.samples_left = exchange[4][from];
    thread.steps_left = exchange[5][from];
    return turn < launch.steps || last_busy_turn[side] == turn;
}
