// Storage for the last two axes, and a pool that hands a plane out again while it is still in cache.
#pragma once
#include <deque>
#include <mutex>
#include <vector>

#include "../rules.h"
#include "simd.h"

// Row j holds y = y0 + j stride_y. Its cell z has the address j pitch + (z - z0 - j shear) / stride_z, which is
// linear on the lattice. The margins are zeros that reads through a step, and whole vectors, may run into.
//
// A new plane can take the place of its last source, `lag` rows away: it then overwrites only rows that it has read,
// while they are still in cache. So the storage has two origins, and a plane goes from one to the other and back.
struct Layout {
  i64 rows, row_margin, pitch, cell_bytes;
  int lag, lag_cells;
  i64 most_cells;  // addresses must fit an int, and stay exact in the doubles of a Line
  int trim_every;  // steps. A trim costs as much as a vector a row, so it waits until it takes off about that much.

  Layout(const Plan& plan, u32 modulus, int moduli) : cell_bytes(is_narrow(modulus) ? 2 : 4 * moduli) {
    const Axis &y = plan.axis[plan.axes - 2], &z = plan.axis[plan.axes - 1];
    const i64 lanes = MAX_VECTOR_BYTES / cell_bytes;
    rows = (i64(y.top) + y.up) / y.stride + 1;
    row_margin = most(y.up, y.down) / y.stride + 2;
    trim_every = int(least<i64>(8, 1 + 14 * i64(z.stride) / most(1, z.up + z.down)));
    pitch = (z.top + (trim_every + 1) * i64(z.up) + z.down) / z.stride + 6 + lanes;
    pitch = ((pitch + lanes - 1) / lanes | 1) * lanes;  // an odd number of cache lines spreads rows over the sets
    lag = (most(y.up, y.down) + y.stride - 1) / y.stride + 1;
    lag_cells = int(least<i64>(EMPTY, lag * pitch - i64(lag) * y.shear[plan.axes - 1] / z.stride));
    most_cells = least<i64>(EMPTY / 2 / moduli, (i64(1) << 49) / z.stride);
  }
  i64 cells() const { return (rows + 2 * row_margin + lag) * pitch; }
  i64 bound_count() const { return rows + 2 * row_margin + MAX_VECTOR_BYTES / i64(sizeof(int)); }
  size_t plane_bytes(bool with_cells) const {
    return size_t(with_cells * cells() * cell_bytes + 2 * bound_count() * i64(sizeof(int)) + 63) / 64 * 64;
  }
};

// Planes come from the system 8 at a time, or just over 16 MB of them, in whole huge pages.
constexpr size_t HUGE_PAGE = 2 << 20;
inline size_t chunk_bytes(size_t plane) {
  return (plane * least<size_t>(8, 1 + 8 * HUGE_PAGE / plane) + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
}

// For each slab, the most planes that it has after any number of steps. The last two axes are not followed.
std::vector<i64> slab_sizes(const Plan& plan);

class PlanePool {
 public:
  PlanePool(const Layout& layout, bool with_cells) : layout(layout), with_cells(with_cells) {}
  PlanePool(const PlanePool&) = delete;
  ~PlanePool();

  Plane* take();  // with what it last held
  void give(Plane* plane);
  void erase(Plane& plane) const;
  void prefetch_after(const Plane& plane, int row) const;  // for a pass over cold rows, which lie far apart
  i64 made() const { return i64(planes.size()); }

 private:
  struct Chunk {
    char* memory;
    size_t bytes;
  };
  class Chunks;
  char* zeroed(size_t bytes);

  const Layout layout;
  const bool with_cells;
  std::mutex mutex;
  std::vector<Chunk> chunks;
  size_t used = 0;  // of the last chunk
  std::deque<Plane> planes;
  std::vector<Plane*> spare;
};
