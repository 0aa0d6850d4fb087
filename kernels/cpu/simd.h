// The hot loops, built once for each instruction set from simd_loops.h and picked at run time.
#pragma once
#include "../modular.h"

constexpr int MAX_VECTOR_BYTES = 64;
constexpr int EMPTY = 1 << 30;  // an empty row has the bounds [EMPTY, -EMPTY)

// The last two axes. Cells outside the bounds of the rows are zero, and so are rows outside [first, last).
struct Plane {
  char* cells;
  int *lo, *hi;  // row j is live on the addresses [lo[j], hi[j])
  int first, last, y0, z0;
};

// A step's weight modulo p, in the forms that the loops multiply by.
struct Factor {
  u32 value, quotient;  // the quotient is floor(2^width value / p)
  int scaled;           // 2^32 value, within p/2 of 0
};

struct Multiplier {
  u32 modulus, inverse;  // of an odd modulus, modulo 2^32
  Factor one;
};

// A plane seen through a step: row j and cell a of the new plane read lo[j], hi[j] and cells[a] here.
struct Source {
  const void* cells;
  const int *lo, *hi;
  int shift;  // a cell's address in the source, less its address in the new plane
  const Factor* factor = nullptr;
};

struct Line {  // gives row j the address floor(start + j slope), which is not negative
  double start, slope;
};

// For one width of residue.
struct Loops {
  // Gives the plane those of the rows [first, last) that are live from `wall` up. Also clears what it held, unless
  // add_rows will overwrite that.
  void (*bound_rows)(Plane&, const Source*, int count, int first, int last, Line wall);
  u32 (*add_rows)(const Plane&, const Source*, int count, int pitch, u32 p, bool with_total);
  u32 (*add_weighted_rows)(const Plane&, const Source*, int count, int pitch, const Multiplier&, bool with_total);
  // Ends each row before the lower of two lines. The rest is dropped, or folded onto the last cell.
  void (*trim_rows)(const Plane&, Line, Line, bool folding, u32 p);
  void (*move_cells)(void* to, void* from, int count, u32 p);  // adds them, and leaves zeros
  // The next two may run one vector past `count`. A quotient is floor(2^width factor / p), or 1 less.
  void (*add_multiple)(void* to, const void* from, int count, u32 factor, u32 quotient, u32 p);
  void (*scale_each)(void* values, const void* factors, const void* quotients, int count, u32 p);
};

struct Simd {
  const char* name;
  int bytes;
  Loops narrow, wide;  // 16 and 32 bits
};

// A modulus of up to 15 bits gets twice the lanes.
SHARED bool is_narrow(u32 modulus) { return modulus && modulus <= 1u << 15; }

// What this CPU can run, the widest first, ending with a null pointer.
const Simd* const* supported_simd();
