// One step for a batch of a flame's walkers that have all chosen the same map. It runs one
// variation at a time over the whole batch, so one build serves every flame.

#include "variation_loops.h"

// One variation in one xform.
struct Term {
    uint variation; // its number, in the order of definition
    uint offset;    // index of its weight in FlameInputs.parameters
    uint is_pre;
};

// All that the threads read to plot a flame.
struct FlameInputs {
    const Xform* xforms;
    const uint* term_starts;          // index of each xform's first term, and then the end
    const Term* terms;
    const float* parameters;          // each variation's weight, followed by its parameters
    Palette palette;
    TableRows choices;                // thresholds and aliases, for each row of the xaos table
    uint maps;                        // the number of xforms, without the final one
    uint has_final;
    const uint64* cumulative_weights; // the running sum of the probabilities, out of 2^32
};

constexpr uint BATCH_VECTORS = BATCH / WIDTH;

// Steps batches of one work item's walkers, and passes their samples to a Plotter.
template <class Plotter> class Batch {
public:
    const FlameInputs flame;
    const WorkItem item;
    Plotter& plotter;
    Random random;

    Batch(const FlameInputs& flame, const WorkItem& item, Plotter& plotter)
        : flame(flame), item(item), plotter(plotter),
          random(random_stream(item.key0, item.key1, lane_indices())) {}

    // Applies one map to the walkers. Lanes whose life is 0 are computed too, but not plotted.
    void step(uint map, FlameWalker* const* walkers, uint vectors) {
        const Xform xform = flame.xforms[map + 1];
        const uint steps = plotted_steps(item);
        add_variations(map + 1, walkers, vectors);
        Random random = this->random;
        plotter.template for_each_prefetching<1>(vectors, [&](uint k) INLINED {
            FlameWalker walker = *walkers[k];
            Mask was_alive = is_alive(walker.life);
            visible[k] = finish_step(steps, xform, totals[k], walker, random) && was_alive;
            walker.life = was_alive ? walker.life : 0u;
            *walkers[k] = walker;
        });
        this->random = random;
        if (xform.visibility != 0.0f) plot(xform, walkers, vectors);
    }

private:
    Point inputs[BATCH_VECTORS] = {}, totals[BATCH_VECTORS] = {};
    Mask visible[BATCH_VECTORS];
    FlameWalker finals[BATCH_VECTORS], *final_pointers[BATCH_VECTORS];

    void add_variations(uint xform_index, FlameWalker* const* walkers, uint vectors) {
        const Xform xform = flame.xforms[xform_index];
        plotter.template for_each_prefetching<1>(vectors, [&](uint k) INLINED {
            inputs[k] = apply_affine(xform, walkers[k]->position);
            totals[k] = point(Real{}, Real{});
        });
        const Term* end = flame.terms + flame.term_starts[xform_index + 1];
        for (const Term* term = flame.terms + flame.term_starts[xform_index]; term < end; ++term)
            VARIATION_LOOPS.loops[term->variation](flame.parameters + term->offset,
                                                   flame.xforms[xform_index], inputs,
                                                   term->is_pre ? inputs : totals, vectors, random);
    }

    void plot(const Xform& xform, FlameWalker* const* walkers, uint vectors) {
        if (flame.has_final) {
            const Xform final_xform = flame.xforms[FINAL];
            add_variations(FINAL, walkers, vectors);
            Random random = this->random;
            for (uint k = 0; k < vectors; ++k) {
                finals[k] = apply_final_xform(final_xform, totals[k], *walkers[k], random);
                final_pointers[k] = finals + k;
            }
            this->random = random;
            walkers = final_pointers;
        }
        plotter.add_batch(item, xform, walkers, visible, vectors);
    }
};
