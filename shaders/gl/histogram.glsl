// The histogram, as OpenGL's kernels add to it.

layout(std430, binding = 0) buffer HistogramBuffer { uint histogram[]; };

// A 64-bit add from 32-bit atomics: whichever thread wraps the low word carries into the high one.
void histogram_add(WalkBuffers buffers, uint cell, uint channel, int amount) {
    uint sum = CHANNELS * cell + channel;
    uint old = atomicAdd(histogram[2u * sum], uint(amount));
    int carry = int(old + uint(amount) < old) - int(amount < 0);
    if (carry != 0) atomicAdd(histogram[2u * sum + 1u], uint(carry));
}
