// Empties a sheet into the histogram. sheet.h describes the sheet's format.
//
// The target supplies sheet_word and histogram_add.

FUNCTION void flush_sheet(WalkBuffers buffers, uint words, uint first, uint threads) {
    for (uint word = first; word < words; word += threads) {
        uint pair = sheet_word(buffers, word);
        if (pair == 0u) continue;
        sheet_word(buffers, word) = 0u;
        histogram_add(buffers, word / 2u, word % 2u * 2u, int(pair & 0xFFFFu));
        histogram_add(buffers, word / 2u, word % 2u * 2u + 1u, int(pair >> 16u));
    }
}
