// The records that the host hands to every target. gpu_ifs/backends/records.py mirrors them.
// Every field is 32 bits wide, so C++, CUDA and GLSL's std430 lay them out alike.

// A histogram cell is four 64-bit sums: red, green and blue in 8-bit levels, then the hits.
#define CHANNELS 4u
#define HITS 3u

// A run of samples, plotted through one piece of the cover into a window of the histogram.
struct Item {
    float a, b, c, d, e, f;          // walker position to window coordinates, in cells
    float color_scale, color_offset; // walker colour to palette index
    float left, top, right, bottom;  // the part of the window that this histogram holds
    uint stride;                     // the window's width
    uint origin;                     // histogram index of the window's corner, modulo 2^32
    uint tiled;                      // whether the window is gathered in fast memory first
    uint samples;
    uint first_walker;               // where in the pool the item's lanes start from
    uint key0, key1;                 // names the item's random streams
};

// How a histogram becomes pixels.
struct Curve {
    float gain;           // hits to density, in units of the picture's typical density
    float contrast;       // slope of the logarithm
    float inverse_gamma;
    float toe;            // coverage below which gamma is a straight line
    float vibrancy;
    float background_red, background_green, background_blue;
    float transparent;    // 1 keeps coverage in alpha; 0 lays the picture on the background
    float strength;       // scales the opacity
    uint supersample;     // cells along a pixel's side
    uint margin;          // cells that the filter reaches past a pixel's edge
    uint width, height;   // of the histogram, in pixels
};
