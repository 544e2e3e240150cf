// One step for a batch of a flame's walkers that have all chosen the same map. It runs one
// variation at a time over the whole batch, so one build serves every flame.

#include "inputs.h"
#include "full_batch.h"

// Steps batches of one work item's walkers, and passes their samples to a Plotter.
template <class Plotter> class Batch {
public:
    const FlameInputs flame;
    const WorkItem item;
    Plotter& plotter;
    Random random;

    Batch(const FlameInputs& flame, const WorkItem& item, Plotter& plotter)
        : flame(flame), item(item), plotter(plotter),
          random(random_stream(item.key0, item.key1, lane_indices())), full(this->flame) {}

    // Applies one map to the walkers. Lanes whose life is 0 are computed too, but not plotted.
    // Only a flame of full steps has `extras`.
    void step(uint map, FlameWalker* const* walkers, WalkerExtras* const* extras, uint vectors) {
        if (flame.is_full) return step_fully(map, walkers, extras, vectors);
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
    Point inputs[BATCH_VECTORS] = {}, totals[BATCH_VECTORS] = {}, aside[BATCH_VECTORS] = {};
    Mask visible[BATCH_VECTORS];
    FlameWalker finals[BATCH_VECTORS], *final_pointers[BATCH_VECTORS];
    FullBatch full;

    NOT_INLINED void step_fully(uint map, FlameWalker* const* walkers, WalkerExtras* const* extras,
                                uint vectors) {
        plotter.template for_each_prefetching<2>(vectors, [&](uint k) INLINED {
            final_pointers[k] = full.shown + k;
        });
        full.step(map + 1, plotted_steps(item), walkers, extras, vectors, random);
        const Xform& xform = flame.xforms[map + 1];
        if (xform.visibility == 0.0f) return;
        if (xform.jitter_share != 0.0f) jitter(xform, final_pointers, vectors);
        plotter.template add_batch<true>(item, xform, final_pointers, full.visible, full.colors,
                                         vectors);
    }

    void add_variations(uint xform_index, FlameWalker* const* walkers, uint vectors) {
        const Xform xform = flame.xforms[xform_index];
        plotter.template for_each_prefetching<1>(vectors, [&](uint k) INLINED {
            inputs[k] = apply_affine(xform, walkers[k]->position);
            totals[k] = point(Real{}, Real{});
        });
        const Term* end = flame.terms + flame.term_starts[xform_index + 1];
        for (const Term* term = flame.terms + flame.term_starts[xform_index]; term < end; ++term) {
            Point* to = term->phase == PRE_PHASE ? inputs : totals;
            const Point* from = term->phase == MAIN_PHASE ? inputs : to;
            if (term->replaces) from = set_aside(to, vectors);
            const TermBatch batch = {term->prefix, vectors, from, to, nullptr, nullptr};
            flame.run(*term, flame.xforms[xform_index], batch, random);
        }
    }

    // Returns a copy of the points, and zeroes them, so that adding a term replaces them.
    NOT_INLINED const Point* set_aside(Point* points, uint vectors) {
        for (uint k = 0; k < vectors; ++k) aside[k] = points[k], points[k] = point(ZERO, ZERO);
        return aside;
    }

    // Returns the walkers to plot, with moved copies in place of some. Whole vectors are chosen, so
    // that the rest cost nothing.
    NOT_INLINED FlameWalker* const* jitter(const Xform xform, FlameWalker* const* walkers,
                                           uint vectors) {
        Random random = this->random;
        float due = random_uniform(random)[0];
        for (uint k = 0; k < vectors; ++k) {
            final_pointers[k] = walkers[k];
            if ((due += xform.jitter_share) < 1.0f) continue;
            due -= 1.0f;
            finals[k] = *walkers[k];
            finals[k].position = jittered(item, xform, finals[k].position, random);
            final_pointers[k] = finals + k;
        }
        this->random = random;
        return final_pointers;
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
        if (xform.jitter_share != 0.0f) walkers = jitter(xform, walkers, vectors);
        plotter.template add_batch<false>(item, xform, walkers, visible, nullptr, vectors);
    }
};
