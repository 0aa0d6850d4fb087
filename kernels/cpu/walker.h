// Counts the walks of one plan modulo one number, a plane at a time.
#pragma once
#include <atomic>
#include <memory>
#include <vector>

#include "planes.h"

// The live cells after some steps: for each row its first point and its length, then all values in that order.
struct Snapshot {
  std::vector<int> rows;
  std::vector<u32> values;
};

struct Work {
  i64 planes = 0, rows = 0, cells = 0;
};

class Walker {
 public:
  // `packed` is a Plan of at least three axes, then its steps. Modulus 0 follows the bounds alone, to measure work.
  Walker(const int* packed, u32 modulus, const Simd& simd);

  void advance(int length, int threads, int depth);  // `depth` steps share a pass over memory
  void cancel() { cancelled = true; }                // from any thread; the walker is of no use afterwards
  int length() const { return reached; }
  Snapshot snapshot() const;
  void restore(int length, const Snapshot& grid);
  i64 planes_made() const { return pool.made(); }

  const Plan plan;
  std::vector<u32> totals;
  Work work;

 private:
  struct Level;
  struct Worker;

  void run(Worker& worker, std::vector<Level>& levels, std::atomic<int>& claimed, int depth);
  bool try_slab(Worker& worker, Level& before, Level& level);
  void fill_plane(Worker& worker, const Level& before, Level& level, i64 entry);
  template <class T> void trim(Plane& plane, const Level& level) const;
  void erase_rows(Plane& plane, int from, int to) const;
  u32 sum_at_end(const Plane& plane) const;
  u32 value(const Plane& plane, int address) const;
  int address_below(const Plane& plane, int row, i64 z) const;

  const std::vector<int> steps;
  const u32 modulus;
  const Simd& simd;
  const int outer;
  const Axis &y, &z;
  const int shear;
  const Layout layout;
  PlanePool pool;
  std::vector<Plane*> grid;
  std::atomic<int> reached{0};
  std::atomic<bool> cancelled{false};
};

// A modulus of up to 15 bits gets twice the lanes.
inline int cell_bytes_for(u32 modulus) { return modulus && modulus <= 1u << 15 ? 2 : 4; }
