// Density estimation on a GPU, with a thread for each cell. `select_kernel` exposes a cell and
// picks its kernel. `gather_light` then adds up the light that reaches the cell. Gathering needs no
// atomic add of floats, so it always gives the same sum.
//
// Include cells.h first. The target supplies access to ToneBuffers: exposed_light, blurred_light,
// kernel_index, load_kernel, kernel_weight, block_radius and raise_block_radius. A block is a
// square of cells, SQUARE_SIDE on a side.

#define NO_KERNEL 0xFFFFFFFFu

// Subtracts, saturating at 0.
FUNCTION uint sub_sat(uint value, uint amount) { return max_of(value, amount) - amount; }

FUNCTION uint block_of(ToneMap tone, uint x, uint y) {
    return y * ((tone.columns + SQUARE_SIDE - 1u) / SQUARE_SIDE) + x;
}

FUNCTION void select_kernel(ToneBuffers buffers, ToneMap tone, uint x, uint y) {
    if (x >= tone.columns || y >= tone.rows) return;
    uint cell = y * tone.columns + x, around = tone.supersample / 2u;
    Light light = expose_cell(buffers, tone, cell);
    kernel_index(buffers, cell) = NO_KERNEL;
    if (light.coverage == 0.0f) return;
    float hits = 0.0f;
    for (uint row = sub_sat(y, around); row < min_of(y + around + 1u, tone.rows); ++row)
        for (uint column = sub_sat(x, around); column < min_of(x + around + 1u, tone.columns);
             ++column)
            hits += read_sum(buffers, CHANNELS * (row * tone.columns + column) + HITS);
    uint index = kernel_index_for(tone, hits);
    exposed_light(buffers, cell) = light;
    kernel_index(buffers, cell) = index;
    uint block = block_of(tone, x / SQUARE_SIDE, y / SQUARE_SIDE);
    raise_block_radius(buffers, block, load_kernel(buffers, index).radius);
}

// Returns the largest kernel radius in the blocks near a cell, which bounds the search for light.
// Dense parts of a picture have narrow kernels, and empty parts have none.
FUNCTION uint search_radius(ToneBuffers buffers, ToneMap tone, uint x, uint y) {
    uint right = min_of(x + tone.max_radius, tone.columns - 1u) / SQUARE_SIDE;
    uint bottom = min_of(y + tone.max_radius, tone.rows - 1u) / SQUARE_SIDE, radius = 0u;
    for (uint row = sub_sat(y, tone.max_radius) / SQUARE_SIDE; row <= bottom; ++row)
        for (uint column = sub_sat(x, tone.max_radius) / SQUARE_SIDE; column <= right; ++column)
            radius = max_of(radius, block_radius(buffers, block_of(tone, column, row)));
    return radius;
}

FUNCTION void gather_light(ToneBuffers buffers, ToneMap tone, uint x, uint y) {
    if (x >= tone.columns || y >= tone.rows) return;
    uint radius = search_radius(buffers, tone, x, y);
    Light total = zero_light();
    for (uint row = sub_sat(y, radius); row < min_of(y + radius + 1u, tone.rows); ++row) {
        for (uint column = sub_sat(x, radius); column < min_of(x + radius + 1u, tone.columns);
             ++column) {
            uint source = row * tone.columns + column, index = kernel_index(buffers, source);
            if (index == NO_KERNEL) continue;
            DensityKernel kernel = load_kernel(buffers, index);
            uint dx = max_of(x, column) - min_of(x, column);
            uint dy = max_of(y, row) - min_of(y, row);
            if (max_of(dx, dy) > kernel.radius) continue;
            uint stride = 2u * kernel.radius + 1u + KERNEL_PADDING;
            float weight = kernel_weight(buffers, kernel.center + dy * stride + dx);
            Light light = exposed_light(buffers, source);
            total.red += weight * light.red;
            total.green += weight * light.green;
            total.blue += weight * light.blue;
            total.coverage += weight * light.coverage;
        }
    }
    blurred_light(buffers, y * tone.columns + x) = total;
}
