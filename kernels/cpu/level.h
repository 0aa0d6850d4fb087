// What the parts of the walker share.
#pragma once
#include "walker.h"

// The planes after n steps. A slab is the planes with one slot on the first axis; slabs are filled in order.
struct alignas(CACHE_LINE) Walker::Level {
  int n = 0;
  bool trimmed = true;
  Span spans[MAX_AXES];
  std::vector<Plane*> table;
  i64 slab_size = 1;
  alignas(CACHE_LINE) std::atomic<int> filled{0};
  u64 totals[MAX_MODULI] = {};
  alignas(CACHE_LINE) int released = 0;

  void open(const Plan& plan, int steps_taken) {
    n = steps_taken;
    for (int k = 0; k < plan.axes; k++) spans[k] = span_at(plan, k, n);
    slab_size = table_size(spans + 1, plan.axes - 3);
  }
  int slabs() const { return spans[0].slots; }
};

// A plane in the making.
struct Walker::Sum {
  std::vector<Source> sources;
  int first = EMPTY, last = 0;  // the rows that the sources can feed

  void clear() { sources.clear(), first = EMPTY, last = 0; }
};

struct alignas(CACHE_LINE) Walker::Worker {
  Sum whole, partial;
  Plane* draft = nullptr;       // for new bounds alone, while the old ones are still read
  std::vector<Plane*> bundled;  // the sum of each bundle
  std::vector<Plane*> spare;    // planes in this core's cache
  std::vector<int> sweep_lo, sweep_hi;
  TallySheet tallies;
  Work work;

  Plane& spare_plane(PlanePool& pool) {
    if (spare.empty()) return *pool.take();
    Plane& plane = *spare.back();
    spare.pop_back();
    return plane;
  }
};

// Empties a plane of the pool, for rows from `row` on at the point that `locate` gave.
inline void Walker::open_plane(Plane& plane, const int* point, int row) const {
  pool.erase(plane);
  plane.first = plane.last = row, plane.y0 = point[outer], plane.z0 = point[outer + 1];
}

inline int Walker::address_below(const Plane& plane, int row, i64 height) const {
  const i64 rise = height - plane.z0 - i64(row) * shear;
  return int(row * layout.pitch + (z.stride > 1 ? (rise - residue(rise, z.stride)) / z.stride : rise));
}

inline i64 Walker::height_at(const Plane& plane, int row, int address) const {
  return (address - row * layout.pitch) * z.stride + plane.z0 + i64(row) * shear;
}

inline u32 Walker::value(const Plane& plane, int address, int m) const {
  if (layout.cell_bytes == 2) return reinterpret_cast<const u16*>(plane.cells)[address];
  return reinterpret_cast<const u32*>(plane.cells)[address * moduli.count + m];
}
