// The records that the host hands to every target. gpu_ifs/backends/records.py mirrors them.
// Every field is 32 bits wide, so C++, CUDA and GLSL's std430 lay them out alike.

// A histogram cell is four 64-bit sums: red, green and blue in 8-bit levels, then the hits.
// A flame's samples may be partly transparent, so there a whole hit counts as 255.
#define CHANNELS 4u
#define HITS 3u

// A run of samples, plotted through one piece of the cover into a window of the histogram.
struct WorkItem {
    float a, b, c, d, e, f;          // walker position to window coordinates, in cells
    float color_scale, color_offset; // walker colour to palette index
    float left, top, right, bottom;  // the part of the window that this histogram holds
    uint stride;                     // the window's width
    uint origin;                     // histogram index of the window's corner, modulo 2^32
    uint tiled;                      // 0, or the window is gathered in fast memory first
    uint samples;
    uint first_walker;               // where in the pool the item's lanes start from
    uint key0, key1;                 // names the item's random streams
    uint walkers, warmup_steps;      // of a flame, whose walkers are born and die with the item
};

#define ENCLOSED 2u // Of `tiled`: no sample can miss the window, and the histogram holds all of it.

// One of a flame's maps, less its variations.
struct Xform {
    float a, b, c, d, e, f;
    float post_a, post_b, post_c, post_d, post_e, post_f;
    float color_scale, color_offset;
    float visibility; // the weight of its samples
    uint xaos_row;         // of the xaos table, by which the next map is chosen
};

#define FINAL 0u // The final transform's place in the tables. Map i comes at i + 1.

// How a histogram becomes pixels.
struct ToneMap {
    float gain;           // hits to density
    float contrast;       // slope of the logarithm
    float inverse_gamma;
    float toe;            // coverage below which gamma gives way to a straight line
    float vibrancy;
    float background_red, background_green, background_blue;
    float transparent;    // 1 keeps coverage in alpha; 0 lays the picture on the background
    float opacity_scale;       // scales the opacity
    float hit_weight;      // what one opaque sample adds to a cell's hits
    float highlight_power;
    float estimator_scale;    // hits around a cell, to the count that picks its kernel
    float estimator_curve;    // how the kernels thin out past a count of 100
    uint is_flam3;        // which of the two looks
    uint last_kernel;
    uint max_radius;      // in cells, of the widest kernel of density estimation; 0 for none
    uint supersample;     // cells along a pixel's side
    uint margin;          // cells that the filter reaches past a pixel's edge
    uint width, height;   // of the picture, in pixels
    uint border;           // cells of the histogram that lie beyond each side of the picture
    uint columns, rows;   // of the histogram
};

// A kernel of density estimation. Its weights run from the middle row down, and each row of them is
// followed, as the first is preceded, by KERNEL_PADDING zeros.
struct DensityKernel {
    uint center; // index of the central weight
    uint radius;
};

#define KERNEL_PADDING 3u

// A window of cells of an escape-time picture.
struct EscapeView {
    float a, b, c, d, e, f; // cells, counted from the middle, to the complex plane
    float center_column, center_row;
    float c_real, c_imaginary; // of a Julia set's c
    uint is_julia, iterations;
    uint left, top, width, height;
};
