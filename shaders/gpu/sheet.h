// A sheet has a packed 64-bit cell for each cell of the histogram. It accumulates samples that may
// land anywhere: those of a flame, or of a system with no cover.
//
// The target supplies sheet_add and histogram_add.

// Deposits a sample with one 64-bit add to four 16-bit sums, which may overflow. The old value
// shows which thread overflowed a sum, and that thread adds the lost amount to the histogram.
FUNCTION void deposit_on_sheet(WalkBuffers buffers, uint cell, uint low, uint high) {
    uint old_low, old_high;
    sheet_add(buffers, cell, low, high, old_low, old_high);
    uint red = ((old_low & 0xFFFFu) + (low & 0xFFFFu)) >> 16u;
    uint green = ((old_low >> 16u) + (low >> 16u) + red) >> 16u;
    uint blue = ((old_high & 0xFFFFu) + (high & 0xFFFFu) + green) >> 16u;
    uint hits = ((old_high >> 16u) + (high >> 16u) + blue) >> 16u;
    if ((red | green | blue | hits) == 0u) return;
    // Each carry also spilled into the next sum, so it is subtracted from that one.
    histogram_add(buffers, cell, 0u, int(red << 16u));
    histogram_add(buffers, cell, 1u, int(green << 16u) - int(red));
    histogram_add(buffers, cell, 2u, int(blue << 16u) - int(green));
    histogram_add(buffers, cell, HITS, int(hits << 16u) - int(blue));
}
