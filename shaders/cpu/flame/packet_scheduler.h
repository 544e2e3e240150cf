// A flame's walkers in flocks: a whole vector of them takes one map, and then the vectors trade
// lanes. Each walker's own choices stay independent, and no two share a flock three steps running.

constexpr uint MOST_FLOCKS = 1024 / WIDTH; // As `flame_lanes` in gpu_ifs/backends/cpu.py allows.

template <class Plotter> class PacketScheduler {
public:
    explicit PacketScheduler(Batch<Plotter>& batch)
        : batch(batch), quarter((batch.item.walkers - 1) / (4 * WIDTH) + 1), count(4 * quarter) {
        for (uint stride = 1; stride < count; ++stride)
            if (are_coprime(stride, count)) strides[stride_count++] = stride;
    }

    void run() {
        for (uint k = 0; k < count; ++k) {
            packets[k] = spawn_walker(batch.item, batch.random);
            packets[k].life =
                lane_indices() + k * WIDTH < batch.item.walkers ? packets[k].life : 0u;
        }
        do {
            Uint bits = draw();
            reorder(random_below(count, bits[0]), strides[random_below(stride_count, bits[1])]);
            step(bits[2]);
        } while (shuffle_lanes() && !batch.plotter.is_stopped());
    }

private:
    Batch<Plotter>& batch;
    const uint quarter, count;
    FlameWalker packets[MOST_FLOCKS];
    FlameWalker* order[MOST_FLOCKS];
    uint strides[MOST_FLOCKS], stride_count = 0; // Those that visit every flock.

    Uint draw() { return random_bits(batch.random = random_next(batch.random)); }
    static uint random_below(uint limit, uint bits) { return uint64{bits} * limit >> 32; }

    static bool are_coprime(uint one, uint other) {
        return other == 0 ? one == 1 : are_coprime(other, one % other);
    }

    // Trading leaves a walker beside those in the next flock. In one fixed order they would keep
    // taking the same maps, and so fall on the same points.
    void reorder(uint first, uint stride) {
        for (uint k = 0, place = first; k < count; ++k) {
            order[k] = packets + place;
            place = place + stride < count ? place + stride : place + stride - count;
        }
    }

    // Each map takes its share of the line, rounded at random. That is fair to every flock, and
    // keeps the shares steadier than so few independent choices would.
    void step(uint rounding) {
        for (uint map = 0, k = 0; k < count; ++map) {
            const uint end = (batch.flame.cumulative_weights[map] * count + rounding) >> 32;
            for (uint vectors; k < end; k += vectors)
                batch.step(map, order + k, vectors = min_of(end - k, BATCH_VECTORS));
        }
    }

    // Deals four flocks at a time, one at random from each quarter, into four new ones.
    // Tells whether any walker lives.
    bool shuffle_lanes() {
        Uint bits = draw(), lives = {};
        uint places[4];
        for (uint part = 0; part < 4; ++part) places[part] = random_below(quarter, bits[part]);
        for (uint round = 0; round < quarter; ++round) {
            Real* four[4];
            for (uint part = 0; part < 4; ++part) {
                places[part] = places[part] + 1 == quarter ? 0 : places[part] + 1;
                four[part] = (Real*)(packets + part * quarter + places[part]);
                lives |= ((FlameWalker*)four[part])->life;
            }
            for (uint field = 0; field < sizeof(FlameWalker) / sizeof(Real); ++field) {
                Real rows[4];
                for (uint part = 0; part < 4; ++part)
                    rows[part] = (Real)in_record_order((Uint)four[part][field]);
                transpose(rows[0], rows[1], rows[2], rows[3]);
                for (uint part = 0; part < 4; ++part) four[part][field] = rows[part];
            }
        }
        return any_of(is_alive(lives));
    }
};
