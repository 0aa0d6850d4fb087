// Storage for the last two axes, and a pool that hands a plane out again while it is still in cache.
#pragma once
#include <sys/mman.h>

#include <algorithm>
#include <deque>
#include <mutex>
#include <new>
#include <vector>

#include "../lattice.h"
#include "simd.h"

// Row j holds y = y0 + j stride_y. Its cell z has the address j pitch + (z - z0 - j shear) / stride_z, which is
// linear on the lattice. The margins are zeros that reads through a step, and whole vectors, may run into.
struct Layout {
  i64 rows, row_margin, pitch, cell_bytes;

  Layout(const Plan& plan, int cell_bytes) : cell_bytes(cell_bytes) {
    const Axis &y = plan.axis[plan.axes - 2], &z = plan.axis[plan.axes - 1];
    const i64 lanes = MAX_VECTOR_BYTES / cell_bytes;
    rows = (i64(y.top) + y.up) / y.stride + 1;
    row_margin = most(y.up, y.down) / y.stride + 2;
    pitch = (i64(z.top) + 2 * i64(z.up) + z.down) / z.stride + 4 + lanes;
    pitch = ((pitch + lanes - 1) / lanes | 1) * lanes;  // an odd number of cache lines spreads rows over the sets
  }
  i64 cells() const { return (rows + 2 * row_margin) * pitch; }
  i64 bound_count() const { return rows + 2 * row_margin + MAX_VECTOR_BYTES / i64(sizeof(int)); }
};

struct Plane {
  char* cells;
  int *lo, *hi;  // row j is live on the addresses [lo[j], hi[j])
  int first, last, y0, z0;
};

class PlanePool {
 public:
  PlanePool(const Layout& layout, bool with_cells)
      : layout(layout), cell_bytes(with_cells ? layout.cells() * layout.cell_bytes : 0) {}
  PlanePool(const PlanePool&) = delete;
  ~PlanePool() {
    for (auto [memory, bytes] : chunks) release_chunk(memory, bytes);
  }

  Plane* take() {
    std::lock_guard<std::mutex> lock(mutex);
    if (spare.empty()) return make();
    Plane* plane = spare.back();
    spare.pop_back();
    return plane;
  }
  void give(Plane* plane) {
    std::lock_guard<std::mutex> lock(mutex);
    spare.push_back(plane);
  }
  i64 made() const { return i64(planes.size()); }

 private:
  static constexpr size_t HUGE_PAGE = 2 << 20;

  Plane* make() {
    const i64 bounds = layout.bound_count();
    char* memory = zeroed(size_t(cell_bytes + 2 * bounds * i64(sizeof(int)) + 63) / 64 * 64);
    int* lo = reinterpret_cast<int*>(memory + cell_bytes);
    std::fill_n(lo, bounds, EMPTY);
    std::fill_n(lo + bounds, bounds, -EMPTY);
    char* cells = cell_bytes ? memory + layout.row_margin * layout.pitch * layout.cell_bytes : nullptr;
    planes.push_back(Plane{cells, lo + layout.row_margin, lo + bounds + layout.row_margin, 0, 0, 0, 0});
    return &planes.back();
  }

#ifdef __SANITIZE_ADDRESS__
  // One allocation a plane, so that AddressSanitizer guards each.
  char* zeroed(size_t bytes) { return chunks.emplace_back(new char[bytes](), bytes).first; }
  static void release_chunk(char* memory, size_t) { delete[] memory; }
#else
  // Chunks double in size. Huge pages spare the page faults and TLB misses of rows that lie far apart.
  char* zeroed(size_t bytes) {
    if (chunks.empty() || used + bytes > chunks.back().second) {
      size_t size = most(bytes, chunks.empty() ? 8 * bytes : 2 * chunks.back().second);
      size = least(size, most(bytes, 128 * HUGE_PAGE));
      if (size > HUGE_PAGE / 2) size = (size + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
      void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      if (memory == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
      madvise(memory, size, MADV_HUGEPAGE);
#endif
      chunks.emplace_back(static_cast<char*>(memory), size);
      used = 0;
    }
    used += bytes;
    return chunks.back().first + used - bytes;
  }
  static void release_chunk(char* memory, size_t bytes) { munmap(memory, bytes); }
  size_t used = 0;
#endif

  const Layout layout;
  const i64 cell_bytes;
  std::mutex mutex;
  std::vector<std::pair<char*, size_t>> chunks;
  std::deque<Plane> planes;
  std::vector<Plane*> spare;
};
