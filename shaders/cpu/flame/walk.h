// A flame on a CPU. SIMD lanes must all run the same variations, so walkers are brought together by
// the map that they take: in flocks where that will do, and else through queues.

#include "batch.h"
#include "walker_records.h"
#include "packet_scheduler.h"
#include "queue_scheduler.h"
#include "plotters.h"

// Walkers that shrink onto a line would otherwise crawl through the subnormal numbers.
struct FlushToZero {
#if defined(__SSE2__)
    uint saved = _mm_getcsr();
    FlushToZero() { _mm_setcsr(saved | 0x8040); }
    ~FlushToZero() { _mm_setcsr(saved); }
#endif
};

// One thread's working memory. gpu_ifs/backends/cpu_library.py mirrors this.
struct QueueMemory {
    WalkerRecord* records; // Null asks for flocks, which need none.
    WalkerRecord** ends;   // Two for each map, and two more.
};

template <class Plotter>
static void run_item(const FlameInputs& inputs, const WorkItem& item, QueueMemory memory,
                     Plotter& plotter) {
    [[maybe_unused]] FlushToZero flushing;
    Batch<Plotter> batch(inputs, item, plotter);
    if (memory.records) QueueScheduler<Plotter>(batch, memory.records, memory.ends).run();
    else PacketScheduler<Plotter>(batch).run();
}

EXPORT uint variation_count() { return VARIATION_COUNT; }

// One thread's share of a job.
EXPORT void plot_flame(WorkQueue* queue, const FlameInputs* inputs, const QueueMemory* memory,
                       uint64* cells) {
    SheetPlotter plotter({queue->histogram, cells}, *queue, inputs->palette);
    queue->for_each_item([&](const WorkItem& item) {
        plotter.begin(item);
        run_item(*inputs, item, *memory, plotter);
    });
    plotter.finish();
}

// Writes x, y and colour for each of an item's samples that shows, and returns their number.
EXPORT uint trace_flame(const WorkItem* item, const FlameInputs* inputs, const QueueMemory* memory,
                        float* points) {
    PointPlotter plotter = {points};
    run_item(*inputs, *item, *memory, plotter);
    return (plotter.next - points) / 3;
}
