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
    Batch<Plotter> batch(inputs, item, plotter);
    if (memory.records) QueueScheduler<Plotter>(batch, memory.records, memory.ends).run();
    else PacketScheduler<Plotter>(batch).run();
}

// Plots work items until the queue is empty or stopped. Each thread calls this once.
EXPORT void plot_flame(WorkQueue* queue, const FlameInputs* inputs, const QueueMemory* memory,
                       PackedHistogram* histogram, uint sheet, uint is_shared) {
    SheetPlotter plotter(*histogram, histogram->sheet(sheet), is_shared, *queue, inputs->palette);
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
