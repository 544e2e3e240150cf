// The structs that the host passes to every target. Every field is 32 bits wide, so C++, CUDA and
// GLSL's std430 lay them out alike.

// A histogram cell is four 64-bit sums: red, green and blue in 8-bit levels, then the hits.
// A flame's samples may be partly transparent, so there a whole hit counts as 255.
#define CHANNELS 4u
#define HITS 3u

// A run of samples that are plotted through one piece of the cover into its window.
struct WorkItem {
    float a, b, c, d, e, f;          // walker position to window coordinates, in cells
    float color_scale, color_offset; // walker colour to palette index
    float left, top, right, bottom;  // the part of the window that this histogram holds
    uint stride;                     // the window's width
    uint origin;                     // histogram index of the window's corner, modulo 2^32
    uint tiled;                      // nonzero if samples accumulate in a tile first
    uint samples;
    uint first_walker;               // pool index of the walker that lane 0 starts from, or NEWBORN
    uint key0, key1;                 // the key of the item's random streams
    uint walkers;                    // how many walkers share the samples
    uint warmup_steps, life_steps;   // flames only: the unplotted and the plotted steps of a life
    uint moment;                     // under motion blur, which of a flame's sets of tables to use
    float jitter;                    // affine only: the side, in cells, of a box that blurs samples
    float xz, yz;                    // 3D affine only: a walker's z to window coordinates
};

// A value of WorkItem.first_walker: a flame's walkers start new lives.
#define NEWBORN 4294967295u

// A value of WorkItem.tiled: no sample can miss the window, and the histogram holds all of it.
#define ENCLOSED 2u

// One of a flame's maps, without its variations: the affine maps that come before and after them,
// and the change of colour.
struct Xform {
    float a, b, c, d, e, f;
    float post_a, post_b, post_c, post_d, post_e, post_f;
    float color_scale, color_offset;
    float visibility; // the weight of its samples; for the final xform, the chance that it applies
    uint xaos_row;    // the row of the xaos table that chooses the next map
    uint dialect;     // whose formulas the variations follow
    float jitter_share, jitter_radius; // how many samples are moved before plotting, and how far
    // Only flame/full_step.h reads the rest.
    float xz, yz, zx, zy, zz, z_offset; // the affine map's terms from z and to z
    float post_xz, post_yz, post_zx, post_zy, post_zz, post_z_offset;
    uint layer, first_final, finals_end; // its layer, and the rows of that layer's final xforms
    uint color_type, target_rgb;
    float own_color, color_amount;  // its place in the palette, and the colour type's strength
    float direct_color;             // the share of a variation's change of colour that counts
    float first_color, color_span;  // These take the dialect's colours 0 to 1 to ours.
    uint spare0, spare1, spare2;    // These make the size a multiple of 16 bytes.
};

#define FINAL 0u // The final xform's index in the tables. Map i has index i + 1.

// The settings that turn a histogram into pixels.
struct ToneMap {
    float gain;            // density per hit
    float contrast;        // slope of the logarithm
    float inverse_gamma;
    float toe;             // coverage below which gamma gives way to a straight line
    float vibrancy;        // 1 applies gamma to coverage alone; 0 applies it to each channel
    float background_red, background_green, background_blue;
    float transparent;     // 1 keeps coverage in alpha; 0 lays the picture on the background
    float opacity_scale;   // multiplies the opacity after gamma
    float hit_weight;      // what one opaque sample adds to a cell's hits
    float highlight_power; // -1 clips bright colours, 0 keeps their hue, more whitens them
    float estimator_scale; // turns the hits around a cell into the count that picks its kernel
    float estimator_curve; // exponent that spaces the kernels out above a count of 100
    uint is_flam3;         // 1 for flam3's look, 0 for the native one
    uint last_kernel;      // index of the last density kernel
    uint max_radius;       // of the widest density kernel, in cells; 0 turns estimation off
    uint supersample;      // cells along a pixel's side
    uint margin;           // cells that the filter reaches past a pixel's edge
    uint width, height;    // of the picture, in pixels
    uint border;           // cells of the histogram that lie beyond each side of the picture
    uint columns, rows;    // of the histogram, in cells
    // Only flam3's look reads the rest.
    float glow;            // coverage that is added to a lit cell, times one more than its hits
    float color_gain;
    uint is_graded;        // 1 if tone/grade.h finishes the pixels
    uint has_curves, has_gradient;
    float added_saturation;
    float per_column, per_row; // a pixel's step, as a share of the whole picture
    uint top_left, top_right, bottom_left, bottom_right, middle; // the gradient's colours
};

#define CURVE_STEPS 256u // A colour curve's table has one more entry than this.

// One blur kernel of density estimation. Its weights are stored from the centre row down.
// KERNEL_PADDING zeros come before the first row and after every row.
struct DensityKernel {
    uint center; // index of the central weight
    uint radius; // in cells
};

#define KERNEL_PADDING 3u

// The view of an escape-time picture, and the rectangle of its cells to compute.
struct EscapeView {
    float a, b, c, d, e, f;    // maps cells, counted from the centre, to the complex plane
    float center_column, center_row;
    float c_real, c_imaginary; // the constant c of a Julia set
    uint is_julia, iterations;
    uint left, top, width, height;
};
