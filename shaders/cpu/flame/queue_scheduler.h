// Schedules a flame's walkers through queues. Each walker chooses its own map, as xaos requires,
// and is sorted into that map's queue. Sorting costs more than PacketScheduler's shuffle.

// Runs all the walkers of one work item, through a queue for each map.
template <class Plotter> class QueueScheduler {
public:
    // `storage` holds two sets of queues, and `ends` holds their end pointers. Each set has a queue
    // for each map and one for dead walkers, each of `capacity` records. The host allocates both.
    // In a flame of full steps, `storage` is twice as large, and its second half has the extras.
    QueueScheduler(Batch<Plotter>& batch, WalkerRecord* storage, WalkerRecord** ends)
        : batch(batch), maps(batch.flame.maps), capacity((batch.item.walkers + 15) / 16 * 16 + 4),
          queues{storage, storage + (maps + 1) * capacity}, ends{ends, ends + maps + 1},
          to_extras(2 * (maps + 1) * capacity) {}

    void run() {
        const uint count = batch.item.walkers;
        clear(filling);
        for (uint spawned = 0; spawned < count; spawned += WIDTH) {
            FlameWalker fresh = spawn_walker(batch.item, batch.random);
            if (batch.flame.is_full) {
                const Uint numbers = record_indices() + spawned;
                fresh.life = in_a_layer(fresh.life, batch.item, numbers, batch.flame.layers);
                extras[0] = no_extras();
            }
            store_walkers(moved, fresh);
            store(chosen, in_record_order(choose_by_rows(fresh.life, batch.random)));
            enqueue_moved(min_of(WIDTH, count - spawned));
        }
        for (bool is_any_alive = true; is_any_alive && !batch.plotter.is_stopped();) {
            uint full = filling;
            clear(filling = 1 - full);
            is_any_alive = false;
            for (uint map = 0; map < maps; ++map) {
                const WalkerRecord *next = queues[full] + map * capacity, *end = ends[full][map];
                for (; next < end; next += BATCH, is_any_alive = true)
                    step(map, next, min_of(BATCH, end - next));
            }
        }
    }

private:
    Batch<Plotter>& batch;
    const uint maps, capacity;
    WalkerRecord* const queues[2];
    WalkerRecord** const ends[2];
    const uint to_extras; // from a walker's record to that of its extras
    uint filling = 0;

    FlameWalker walkers[BATCH_VECTORS], *pointers[BATCH_VECTORS];
    WalkerExtras extras[BATCH_VECTORS] = {}, *extras_pointers[BATCH_VECTORS];
    alignas(64) WalkerRecord moved[BATCH];
    alignas(64) uint chosen[BATCH];

    void clear(uint set) {
        for (uint map = 0; map <= maps; ++map) ends[set][map] = queues[set] + map * capacity;
    }

    void step(uint map, const WalkerRecord* from, uint count) {
        const uint vectors = (count + WIDTH - 1) / WIDTH;
        const uint row = batch.flame.xforms[map + 1].xaos_row;
        for (uint k = 0; k < vectors; ++k) {
            walkers[k] = load_walkers(from + k * WIDTH);
            pointers[k] = walkers + k;
        }
        // Reset the unused lanes, so that what other items left in them has no effect.
        FlameWalker& last = walkers[vectors - 1];
        Mask is_real = record_indices() < count - (vectors - 1) * WIDTH;
        last.position = point(is_real ? last.position.x : 0.3f, is_real ? last.position.y : 0.4f);
        last.life = is_real ? last.life : 0u;

        for (uint k = 0; batch.flame.is_full && k < vectors; ++k) {
            extras[k] = load_extras(from + to_extras + k * WIDTH);
            extras_pointers[k] = extras + k;
        }
        extras[vectors - 1].z = is_real ? extras[vectors - 1].z : 0.0f;

        batch.step(map, pointers, extras_pointers, vectors);
        TableRows rows = batch.flame.choices;
        rows.words += 2 * row * rows.length;
        with_sized_tables(rows, [&](auto choices) { choose(row, choices, vectors); });
        enqueue_moved(count);
    }

    void enqueue_moved(uint count) {
        if (!batch.flame.is_full) return enqueue(moved, chosen, count, ends[filling]);
        alignas(64) WalkerRecord moved_extras[BATCH];
        for (uint k = 0; k * WIDTH < count; ++k) store_extras(moved_extras + k * WIDTH, extras[k]);
        for (uint i = 0; i < count; ++i) {
            WalkerRecord* to = ends[filling][chosen[i]]++;
            to[0] = moved[i], to[to_extras] = moved_extras[i];
        }
    }

    template <class Choices> void choose(uint row, Choices choices, uint vectors) {
        const Uint dead = splat(maps);
        Random random = batch.random;
        for (uint k = 0; k < vectors; ++k) {
            FlameWalker walker = walkers[k];
            random = random_next(random);
            Uint next = choose_map(choices, random_bits(random));
            // A walker that must retry its step keeps the xaos row that it had.
            if (any_of(walker.life >> ROW_SHIFT != row && is_alive(walker.life)))
                next = choose_by_rows(walker.life, random);
            store(chosen + k * WIDTH, in_record_order(is_alive(walker.life) ? next : dead));
            store_walkers(moved + k * WIDTH, walker);
        }
        batch.random = random;
    }

    Uint choose_by_rows(Uint lives, Random& random) const {
        const TableRows all = batch.flame.choices;
        random = random_next(random);
        PerLaneTables rows = {all, (lives >> ROW_SHIFT) * (2 * all.length)};
        return choose_map(rows, random_bits(random));
    }
};
