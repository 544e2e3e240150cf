// Schedules a flame's walkers in packets. A packet is one vector of walkers that all take the same
// map, and after each step the packets exchange lanes. Each walker's own choices stay independent,
// and no two walkers share a packet for three steps in a row.

// The largest number of packets. The host gives a work item at most 1024 walkers.
constexpr uint MAX_PACKETS = 1024 / WIDTH;

// Runs all the walkers of one work item, in packets.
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
            if (batch.flame.is_full) extras[k] = no_extras();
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
    FlameWalker packets[MAX_PACKETS];
    FlameWalker* order[MAX_PACKETS];
    WalkerExtras extras[MAX_PACKETS], *ordered_extras[MAX_PACKETS];
    uint strides[MAX_PACKETS], stride_count = 0; // the strides that visit every packet

    Uint draw() { return random_bits(batch.random = random_next(batch.random)); }
    static uint random_below(uint limit, uint bits) { return uint64{bits} * limit >> 32; }

    static bool are_coprime(uint one, uint other) {
        return other == 0 ? one == 1 : are_coprime(other, one % other);
    }

    // Puts the packets in a new order. The shuffle leaves walkers of neighbouring packets as
    // neighbours. In a fixed order they would keep taking the same maps, and so fall on the same
    // points.
    void reorder(uint first, uint stride) {
        for (uint k = 0, place = first; k < count; ++k) {
            order[k] = packets + place;
            place = place + stride < count ? place + stride : place + stride - count;
        }
        if (batch.flame.is_full)
            for (uint k = 0; k < count; ++k) ordered_extras[k] = extras + (order[k] - packets);
    }

    // Gives each map its share of the ordered packets, rounded at random. That is unbiased for
    // every packet, and keeps the shares steadier than so few independent choices would.
    void step(uint rounding) {
        for (uint map = 0, k = 0; k < count; ++map) {
            const uint end = (batch.flame.cumulative_weights[map] * count + rounding) >> 32;
            for (uint vectors; k < end; k += vectors) {
                vectors = min_of(end - k, BATCH_VECTORS);
                batch.step(map, order + k, ordered_extras + k, vectors);
            }
        }
    }

    // Shuffles the lanes of four packets at a time, taking one packet at random from each quarter.
    // Returns whether any walker is alive.
    bool shuffle_lanes() {
        Uint bits = draw(), lives = {};
        uint places[4];
        for (uint part = 0; part < 4; ++part) places[part] = random_below(quarter, bits[part]);
        for (uint round = 0; round < quarter; ++round) {
            uint four[4];
            for (uint part = 0; part < 4; ++part) {
                places[part] = places[part] + 1 == quarter ? 0 : places[part] + 1;
                four[part] = part * quarter + places[part];
                lives |= packets[four[part]].life;
            }
            trade_lanes(packets, four);
            if (SELDOM(batch.flame.is_full)) trade_lanes(extras, four);
        }
        return any_of(is_alive(lives));
    }

    // Transposes each field of four structs of vectors.
    template <class Packet> INLINED static void trade_lanes(Packet* all, const uint* four) {
        for (uint field = 0; field < sizeof(Packet) / sizeof(Real); ++field) {
            Real rows[4];
            for (uint part = 0; part < 4; ++part)
                rows[part] = (Real)in_record_order(((Uint*)(all + four[part]))[field]);
            transpose(rows[0], rows[1], rows[2], rows[3]);
            for (uint part = 0; part < 4; ++part) ((Real*)(all + four[part]))[field] = rows[part];
        }
    }
};
