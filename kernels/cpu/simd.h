// The hot loops, built once for each instruction set from simd_loops.h and picked at run time.
#pragma once
#include "../modular.h"

constexpr int MAX_VECTOR_BYTES = 64;
constexpr int CACHE_LINE = 64;  // what two threads write must lie so far apart
constexpr int EMPTY = 1 << 30;  // an empty row has the bounds [EMPTY, -EMPTY)

// The last two axes. Cells outside the bounds of the rows are zero, and so are rows outside [first, last).
struct alignas(CACHE_LINE) Plane {
  char* cells;
  int *lo, *hi;  // row j is live on the addresses [lo[j], hi[j])
  int first, last, y0, z0;
  bool lowered = false;  // whether `cells` is at the lower of the two origins of its storage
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

// A cell has a residue for each of one or two moduli. Two share all the work that is done for a row or a plane.
// With four, the planes would outgrow the cache.
constexpr int MAX_MODULI = 2;

struct Moduli {
  int count;
  u32 each[MAX_MODULI];
  char lanes[MAX_VECTOR_BYTES];  // the modulus of each lane of a vector
};

// One pass over a plane: row j is added up on the lanes [lo[j], hi[j]).
struct Sweep {
  char* cells;
  const int *lo, *hi;
  int first, last, pitch;
  bool descending;
  const Moduli& moduli;
  u64* totals;  // one for each modulus, to add the new cells to; or null
};

struct Line {  // gives row j the address floor(start + j slope), which is not negative
  double start, slope;
};

// For one width of residue.
struct Loops {
  // Gives the plane the bounds of those of the rows [first, last) that are live from `wall` up.
  void (*bound_rows)(Plane&, const Source*, int count, int first, int last, Line wall);
  // Sets the sweep for a plane that takes the place of `stale`. True if that leaves stale cells in its rows.
  bool (*plan_sweep)(const Plane&, const Source& stale, Line wall, int moduli, int* lo, int* hi);
  void (*clear_cells)(void* cells, int count);  // may run one vector past `count`
  void (*add_rows)(const Sweep&, const Source*, int count);
  void (*add_weighted_rows)(const Sweep&, const Source*, int count, const Multiplier&);
  // Ends each row before the lower of two lines. The rest is dropped, or folded onto the last cell.
  void (*trim_rows)(const Plane&, Line, Line, bool folding, const Moduli&);
  void (*move_cells)(void* to, void* from, int count, const Moduli&);   // adds them, and leaves zeros
  void (*tally_cells)(u32* sums, const void* cells, int count, u32 p);  // adds each to a sum of its own
  u64 (*sum_cells)(const void* cells, int count);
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

// The most sources of one pass over a plane. Few more pointers stay in registers, and the sum of more products
// could pass 64 bits.
constexpr int PASS_SOURCES = 14, WEIGHTED_SOURCES = 8;

// Two sources that lie a cell apart are a pair, and need one pointer and one load. This sorts them out for one pass.
struct Paired {
  static constexpr int FEWEST = 2, MOST = 7, MOST_SINGLES = 10;
  const void *first, *lower[MOST], *single[MOST_SINGLES];
  int pairs = 0, singles = 0;

  MEMBER Paired(const Source* sources, int count, int cell_bytes) : first(sources->cells) {
    for (int i = 0; i < count && singles <= MOST_SINGLES; i++) {
      const char* const cells = static_cast<const char*>(sources[i].cells);
      if (pairs < MOST && i + 1 < count && sources[i + 1].cells == cells - cell_bytes)
        lower[pairs++] = sources[++i].cells;
      else if (singles++ < MOST_SINGLES)
        single[singles - 1] = cells;
    }
  }
  MEMBER bool fits() const { return pairs >= FEWEST && singles <= MOST_SINGLES; }
};

// How many of the sources get a pass without products. A few are multiplied by 1 instead, which costs less.
SHARED int plain_sources(const Source* sources, int count, u32 modulus) {
  int plain = 0;
  while (plain < count && !sources[plain].factor) plain++;
  const bool cheap_products = !is_narrow(modulus) && modulus % 2 && count <= WEIGHTED_SOURCES;
  return plain < count && (plain == 1 || cheap_products) ? 0 : plain;
}

SHARED bool is_one_pass(const Source* sources, int count, u32 modulus, bool with_total) {
  if (!sources[count - 1].factor)
    return count <= PASS_SOURCES || (!with_total && Paired(sources, count, is_narrow(modulus) ? 2 : 4).fits());
  return count <= WEIGHTED_SOURCES && !plain_sources(sources, count, modulus);
}

// What this CPU can run, the widest first, ending with a null pointer.
const Simd* const* supported_simd();
