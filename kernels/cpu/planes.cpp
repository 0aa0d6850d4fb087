#include "planes.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>

// Memory full of zeros. Planes are mostly margin and dead cells, so a finished count erases its rows and leaves some
// chunks for the next: the system would clear every page again.
class PlanePool::Chunks {
 public:
#ifdef __SANITIZE_ADDRESS__
  // One allocation a plane, so that AddressSanitizer guards each.
  static Chunk take(size_t bytes, bool) { return Chunk{new char[bytes](), bytes}; }
  static void give(Chunk chunk) {
    if (*chunk.memory || std::memcmp(chunk.memory, chunk.memory + 1, chunk.bytes - 1)) std::abort();
    delete[] chunk.memory;
  }
#else
  static Chunk take(size_t bytes, bool first) {
    const size_t size = chunk_bytes(bytes);
    if (std::lock_guard<std::mutex> lock(mutex); size == SIZE && count) return Chunk{kept[--count], SIZE};
    void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    // Huge pages spare the page faults and TLB misses of rows that lie far apart. Tiny grids would waste theirs.
    if (!first || size > SIZE) madvise(memory, size, MADV_HUGEPAGE);
#endif
    return Chunk{static_cast<char*>(memory), size};
  }
  static void give(Chunk chunk) {
    std::unique_lock<std::mutex> lock(mutex);
    if (chunk.bytes == SIZE && count < KEPT) {
      kept[count++] = chunk.memory;
    } else {
      lock.unlock();
      munmap(chunk.memory, chunk.bytes);
    }
  }

 private:
  static constexpr size_t SIZE = HUGE_PAGE, KEPT = 48;
  static inline std::mutex mutex;
  static inline char* kept[KEPT];
  static inline size_t count = 0;
#endif
};

PlanePool::~PlanePool() {
  for (Plane& plane : planes) {
    erase(plane);
    std::fill_n(plane.lo - layout.row_margin, 2 * layout.bound_count(), 0);
  }
  for (Chunk chunk : chunks) Chunks::give(chunk);
}

Plane* PlanePool::take() {
  std::lock_guard<std::mutex> lock(mutex);
  if (!spare.empty()) {
    Plane* plane = spare.back();
    spare.pop_back();
    return plane;
  }
  const i64 bounds = layout.bound_count(), cell_bytes = with_cells ? layout.cells() * layout.cell_bytes : 0;
  char* memory = zeroed(layout.plane_bytes(with_cells));
  int* lo = reinterpret_cast<int*>(memory + cell_bytes);
  char* cells = with_cells ? memory + (layout.row_margin + layout.lag) * layout.pitch * layout.cell_bytes : nullptr;
  planes.push_back(Plane{cells, lo + layout.row_margin, lo + bounds + layout.row_margin, 0, 0, 0, 0});
  std::fill_n(lo, bounds, EMPTY);
  std::fill_n(lo + bounds, bounds, -EMPTY);
  return &planes.back();
}

void PlanePool::give(Plane* plane) {
  std::lock_guard<std::mutex> lock(mutex);
  spare.push_back(plane);
}

void PlanePool::erase(Plane& plane) const {
  for (int j = plane.first; j < plane.last; j++) {
    prefetch_after(plane, j);
    if (plane.cells && plane.lo[j] < plane.hi[j])
      std::memset(plane.cells + plane.lo[j] * layout.cell_bytes, 0,
                  size_t((plane.hi[j] - plane.lo[j]) * layout.cell_bytes));
    plane.lo[j] = EMPTY, plane.hi[j] = -EMPTY;
  }
  plane.last = plane.first;
}

void PlanePool::prefetch_after(const Plane& plane, int row) const {
  constexpr int ROWS_AHEAD = 6, MOST_BYTES = 1024;
  const int j = row + ROWS_AHEAD;
  if (!plane.cells || j >= plane.last || plane.lo[j] >= plane.hi[j]) return;
  const i64 bytes = least<i64>(MOST_BYTES, (plane.hi[j] - plane.lo[j]) * layout.cell_bytes);
  for (i64 at = 0; at < bytes + CACHE_LINE / 2; at += CACHE_LINE)
    __builtin_prefetch(plane.cells + plane.lo[j] * layout.cell_bytes + at);
}

char* PlanePool::zeroed(size_t bytes) {
  if (chunks.empty() || used + bytes > chunks.back().bytes) {
    chunks.push_back(Chunks::take(bytes, chunks.empty()));
    used = 0;
  }
  used += bytes;
  return chunks.back().memory + used - bytes;
}

std::vector<i64> slab_sizes(const Plan& plan) {
  const int outer = plan.axes - 2;
  std::vector<i64> sizes(size_t(plan.axis[0].top / plan.axis[0].stride + 1));
  std::vector<bool> was_live, is_live;
  Span before[MAX_AXES], spans[MAX_AXES];
  for (int n = 0; n < plan.terms; n++) {
    for (int k = 0; k < outer; k++) spans[k] = span_at(plan, k, n);
    const i64 slab_size = table_size(spans + 1, outer - 1);
    is_live.assign(size_t(table_size(spans, outer)), false);
    for (i64 entry = 0, live = 0; entry < i64(is_live.size()); entry++) {
      if (entry % slab_size == 0) live = 0;
      int point[MAX_AXES], room[4];
      if (!locate(plan, spans, outer, n, entry, point) || (n && !find_room(plan, outer, n, point, room))) continue;
      bool fed = !n && start_weight(plan, outer, point);
      if (n)
        for_each_source(plan, steps_of(plan), plan.steps, before, spans, outer, point,
                        [&](i64 from, const int*) { fed = fed || was_live[size_t(from)]; });
      is_live[size_t(entry)] = fed;
      i64& size = sizes[size_t(entry / slab_size)];
      size = most(size, live += fed);
    }
    was_live.swap(is_live);
    std::copy_n(spans, outer, before);
  }
  return sizes;
}
