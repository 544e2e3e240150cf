// The steps of flame/full_step.h for a batch of walkers that have all chosen the same map.

// Moves a batch through a map and its final xforms, and keeps the points to plot.
class FullBatch {
public:
    Mask visible[BATCH_VECTORS];
    FlameWalker shown[BATCH_VECTORS];
    WalkerExtras shown_extras[BATCH_VECTORS];
    Uint colors[BATCH_VECTORS];

    explicit FullBatch(const FlameInputs& flame) : flame(flame) {
        __builtin_memset((void*)memories, 0, flame.memories * sizeof memories[0]);
    }

    NOT_INLINED void step(uint row, uint plotted, FlameWalker* const* walkers,
                          WalkerExtras* const* extras, uint vectors, Random& random) {
        const Xform& xform = flame.xforms[row];
        for (uint k = 0; k < vectors; ++k) {
            shown[k] = *walkers[k], shown_extras[k] = *extras[k];
            visible[k] = is_alive(shown[k].life);
        }
        apply_variations(row, vectors, random);
        for (uint k = 0; k < vectors; ++k) {
            Mask is_plotted = finish_full_step(plotted, flame.palette, xform, states[k], shown[k],
                                               shown_extras[k], random);
            shown[k].life = visible[k] ? shown[k].life : 0u;
            *walkers[k] = shown[k], *extras[k] = shown_extras[k];
            visible[k] &= is_plotted;
        }
        if (xform.visibility == 0.0f) return;
        for (uint last = xform.first_final; last < xform.finals_end; ++last) {
            apply_variations(last, vectors, random);
            for (uint k = 0; k < vectors; ++k)
                finish_final_xform(flame.palette, flame.xforms[last], states[k], shown[k],
                                   shown_extras[k], random);
        }
        for (uint k = 0; k < vectors; ++k) {
            visible[k] &= !is_hidden(shown_extras[k]);
            colors[k] = shown_rgb(flame.palette, xform, shown[k].color, shown_extras[k]);
        }
    }

private:
    // What a variation remembers. It belongs to a place in the batch, and not to a walker.
    struct Memory {
        Point3 point;
        Real color;
    };

    const FlameInputs& flame;
    StepState states[BATCH_VECTORS];
    Point inputs[BATCH_VECTORS] = {}, terms[BATCH_VECTORS] = {};
    Depth depths[BATCH_VECTORS] = {};
    Memory memories[MAX_MEMORIES][BATCH_VECTORS];

    NOT_INLINED void apply_variations(uint row, uint vectors, Random& random) {
        const Xform& xform = flame.xforms[row];
        for (uint k = 0; k < vectors; ++k)
            states[k] = begin_xform(xform, shown[k], shown_extras[k]);
        const Term* term = flame.terms + flame.term_starts[row];
        const Term* end = flame.terms + flame.term_starts[row + 1];
        for (; term < end && term->phase == PRE_PHASE; ++term) apply(*term, xform, vectors, random);
        for (uint k = 0; k < vectors; ++k) begin_sum(states[k]);
        for (; term < end; ++term) apply(*term, xform, vectors, random);
    }

    NOT_INLINED void apply(const Term term, const Xform& xform, uint vectors, Random& random) {
        const Real weight = splat(flame.parameters[term.offset]);
        Memory* const memory = term.memory ? memories[term.memory - 1] : nullptr;
        for (uint k = 0; k < vectors; ++k) {
            const Point3& seen = term.phase == MAIN_PHASE ? states[k].source : states[k].total;
            inputs[k] = xy_of(seen), terms[k] = point(ZERO, ZERO);
            depths[k] = {seen.z, carried_z_of(term.z_rule, seen.z, weight)};
            if (!memory) continue;
            states[k].remembered = memory[k].point, states[k].remembered_color = memory[k].color;
        }
        flame.run(term, xform, {term.prefix, vectors, inputs, terms, depths, states}, random);
        for (uint k = 0; k < vectors; ++k) {
            const Point3 added = lifted(terms[k], depths[k].term);
            states[k].total = term.replaces ? added : sum_of(states[k].total, added);
            if (!memory) continue;
            memory[k].point = either(visible[k], states[k].remembered, memory[k].point);
            memory[k].color = visible[k] ? states[k].remembered_color : memory[k].color;
        }
    }
};
