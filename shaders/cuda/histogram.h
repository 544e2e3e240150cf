// Atomic adds to the histogram and the sheet on CUDA. Each kernel's WalkBuffers points to both.

template <class WalkBuffers>
FUNCTION void histogram_add(WalkBuffers buffers, uint cell, uint channel, int amount) {
    atomicAdd(buffers.histogram + (uint64)cell * CHANNELS + channel, (uint64)(long long)amount);
}

template <class WalkBuffers>
FUNCTION void sheet_add(WalkBuffers buffers, uint cell, uint low, uint high, uint& old_low,
                        uint& old_high) {
    uint64 old = atomicAdd(buffers.sheet + cell, low | (uint64)high << 32u);
    old_low = uint(old), old_high = uint(old >> 32u);
}
