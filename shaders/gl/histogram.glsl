// Atomic adds to the histogram on OpenGL.

layout(std430, binding = 0) buffer histogram_buffer { uint histogram[]; };

// Adds to a 64-bit sum with 32-bit atomics. The thread that wraps the low word adds the carry.
void histogram_add(WalkBuffers buffers, uint cell, uint channel, int amount) {
    uint sum = CHANNELS * cell + channel;
    uint old = atomicAdd(histogram[2u * sum], uint(amount));
    int carry = int(old + uint(amount) < old) - int(amount < 0);
    if (carry != 0) atomicAdd(histogram[2u * sum + 1u], uint(carry));
}
