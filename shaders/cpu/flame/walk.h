// A flame on a CPU. All lanes of a vector must run the same variations, so walkers are grouped by
// the map that they take. PacketScheduler does that where it can, and QueueScheduler otherwise.

#include "batch.h"
#include "walker_records.h"
#include "packet_scheduler.h"
#include "queue_scheduler.h"
#include "plotters.h"

// Flushes subnormal floats to zero while it is in scope. Walkers that shrink onto a line would
// otherwise be slowed down by them.
struct FlushToZero {
#if defined(__SSE2__)
    uint saved = _mm_getcsr();
    FlushToZero() { _mm_setcsr(saved | 0x8040); }
    ~FlushToZero() { _mm_setcsr(saved); }
#endif
};

// One thread's working memory for QueueScheduler.
struct QueueMemory {
    WalkerRecord* records; // Null selects PacketScheduler, which needs no memory.
    WalkerRecord** ends;   // The queues' ends: two for each map, and two more.
};

template <class Plotter>
static void run_item(const FlameInputs& inputs, const WorkItem& item, QueueMemory memory,
                     Plotter& plotter) {
    [[maybe_unused]] FlushToZero flushing;
    Batch<Plotter> batch(inputs.at_moment(item.moment), item, plotter);
    if (memory.records) QueueScheduler<Plotter>(batch, memory.records, memory.ends).run();
    else PacketScheduler<Plotter>(batch).run();
}

// Plots work items until the queue is empty or stopped. Each thread calls this once.
EXPORT void plot_flame(WorkQueue* queue, const FlameInputs* inputs, const QueueMemory* memory,
                       PackedHistogram* histogram, uint sheet, uint is_shared, const Bins* bins) {
    SheetPlotter plotter(*histogram, histogram->sheet(sheet), is_shared, *queue, inputs->palette,
                         *bins);
    queue->for_each_item([&](const WorkItem& item) {
        plotter.begin(item);
        run_item(*inputs, item, *memory, plotter);
    });
    plotter.finish();
}

// Writes x, y and colour for each visible sample of an item, and returns their number.
EXPORT uint trace_flame(const WorkItem* item, const FlameInputs* inputs, const QueueMemory* memory,
                        float* points) {
    PointPlotter plotter = {points};
    run_item(*inputs, *item, *memory, plotter);
    return (plotter.next - points) / 3;
}

// Moves points through one map of a flame of full steps, and its final xforms. `points` has rows
// of x, y, z, colour and marks. Its `count` is a multiple of 16.
EXPORT void move_points(const FlameInputs* inputs, uint map, uint key, float* points, uint count) {
    FullBatch batch(*inputs);
    Random random = random_stream(key, map, lane_indices());
    for (uint first = 0; first < count; first += WIDTH) {
        auto at = [&](uint row) { return points + uint64{row} * count + first; };
        Point position = point(load<Real>(at(0)), load<Real>(at(1)));
        FlameWalker walker = {position, load<Real>(at(3)), splat(ONE_STEP)}, *one = &walker;
        WalkerExtras extras = {load<Real>(at(2)), load<Uint>(at(4))}, *its = &extras;
        batch.step(map + 1, ONE_STEP, &one, &its, 1, random);
        // A point that diverged did not use up its step.
        const Real lost = is_alive(walker.life) ? not_a_number() : ZERO;
        store(at(0), batch.shown[0].position.x + lost);
        store(at(1), batch.shown[0].position.y + lost);
        store(at(2), batch.shown_extras[0].z), store(at(3), batch.shown[0].color);
        store(at(4), batch.shown_extras[0].marks);
    }
}
