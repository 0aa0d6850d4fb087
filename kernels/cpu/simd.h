// The hot loops, built once for each instruction set from simd_loops.h and picked at run time.
#pragma once
#include "../modular.h"

constexpr int MAX_VECTOR_BYTES = 64;
constexpr int EMPTY = 1 << 30;  // an empty row has the bounds [EMPTY, -EMPTY)

// A plane seen through a step: row j and cell a of the new plane read lo[j], hi[j] and cells[a] here.
struct Source {
  const void* cells;
  const int *lo, *hi;
  int shift;  // a cell's address in the source, less its address in the new plane
};

struct Sweep {
  const Source* sources;
  int count;
  int first, last;  // the rows to fill
  // The lowest cell allowed in row j has the address floor((wall + j * wall_step) / stride).
  double wall, wall_step, stride;
  int *lo, *hi;                    // out: the bounds of each row
  const int *stale_lo, *stale_hi;  // what `cells` holds from its last use
  void* cells;
  u32 modulus;
};

struct Simd {
  const char* name;
  int bytes;
  void (*bound_rows)(const Sweep&);
  u32 (*add_rows16)(const Sweep&);  // both return the sum of the new cells
  u32 (*add_rows32)(const Sweep&);
  // The next two may run one vector past `count`. A quotient is floor(2^32 factor / p), or 1 less.
  void (*add_multiple)(u32* to, const u32* from, int count, u32 factor, u32 quotient, u32 p);
  void (*scale_each)(u32* values, const u32* factors, const u32* quotients, int count, u32 p);
  u32 (*add_rate)(u32* cells, int count, int repeats, u32 p);  // the benchmark's limit
};

// What this CPU can run, the widest first, ending with a null pointer.
const Simd* const* supported_simd();
