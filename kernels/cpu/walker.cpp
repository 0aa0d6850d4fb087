#include "walker.h"

#include <cstring>
#include <exception>
#include <stdexcept>
#include <thread>

// The planes after n steps. A slab is the planes with one slot on the first axis; slabs are filled in order.
struct Walker::Level {
  int n = 0;
  Span spans[MAX_AXES];
  std::vector<Plane*> table;
  i64 slab_size = 1;
  std::atomic<int> filled{0};
  int released = 0;
  u64 total = 0;

  void open(const Plan& plan, int steps_taken) {
    n = steps_taken;
    for (int k = 0; k < plan.axes; k++) spans[k] = span_at(plan, k, n);
    slab_size = table_size(spans + 1, plan.axes - 3);
  }
  int slabs() const { return spans[0].slots; }
};

struct Walker::Worker {
  std::vector<Source> sources;
  std::vector<int> lo, hi;
  std::vector<Plane*> spare;  // planes in this core's cache
  Work work;
};

namespace {

constexpr size_t SPARE_PLANES = 8;
constexpr int BURST = 6;  // slabs of one step in a row, which share most of their sources

Plan read_plan(const int* packed) {
  Plan plan;
  std::memcpy(&plan, packed, sizeof plan);
  return plan;
}

int floor_divide(i64 value, int divisor) { return int((value - residue(value, divisor)) / divisor); }

}  // namespace

Walker::Walker(const int* packed, u32 modulus, const Simd& simd)
    : plan(read_plan(packed)),
      totals(size_t(plan.terms)),
      steps(packed + sizeof plan / sizeof(int), packed + sizeof plan / sizeof(int) + plan.steps * plan.axes),
      modulus(modulus),
      simd(simd),
      outer(plan.axes - 2),
      y(plan.axis[outer]),
      z(plan.axis[outer + 1]),
      shear(y.shear[outer + 1]),
      layout(plan, cell_bytes_for(modulus)),
      pool(layout, modulus != 0) {
  if (layout.cells() >= EMPTY / 2) throw std::bad_alloc();
  Snapshot start{{}, {1}};
  for (int k = 0; k < plan.axes; k++) start.rows.push_back(plan.axis[k].start);
  totals[0] = at_end(plan, plan.axes, start.rows.data());
  start.rows.push_back(1);
  restore(0, start);
}

// The address of the highest cell of a row that is not above z.
int Walker::address_below(const Plane& plane, int row, i64 height) const {
  return int(row * layout.pitch) + floor_divide(height - plane.z0 - i64(row) * shear, z.stride);
}

u32 Walker::value(const Plane& plane, int address) const {
  if (layout.cell_bytes == 2) return reinterpret_cast<const u16*>(plane.cells)[address];
  return reinterpret_cast<const u32*>(plane.cells)[address];
}

void Walker::erase_rows(Plane& plane, int from, int to) const {
  for (int j = from; j < to; j++) {
    if (plane.cells && plane.lo[j] < plane.hi[j])
      std::memset(plane.cells + plane.lo[j] * layout.cell_bytes, 0,
                  size_t((plane.hi[j] - plane.lo[j]) * layout.cell_bytes));
    plane.lo[j] = EMPTY, plane.hi[j] = -EMPTY;
  }
}

// Threads take turns at blocks of `depth` steps, each a few slabs behind the one before: a pipeline with no barrier.
void Walker::advance(int length, int threads, int depth) {
  length = least(length, plan.terms - 1);
  if (length <= reached || cancelled) return;
  std::vector<Level> levels(size_t(length - reached + 1));
  for (size_t i = 0; i < levels.size(); i++) levels[i].open(plan, reached + int(i));
  levels[0].table = std::move(grid);
  levels[0].filled = levels[0].slabs();

  std::atomic<int> claimed{1};
  std::vector<Worker> workers(size_t(most(threads, 1)));
  std::vector<std::exception_ptr> errors(workers.size());
  auto work_as = [&](size_t i) {
    try {
      run(workers[i], levels, claimed, most(depth, 1));
    } catch (...) {
      errors[i] = std::current_exception();
      cancel();
    }
  };
  std::vector<std::thread> helpers;
  try {
    for (size_t i = 1; i < workers.size(); i++) helpers.emplace_back(work_as, i);
  } catch (const std::system_error&) {  // fewer threads do the same work
  }
  work_as(0);
  for (std::thread& helper : helpers) helper.join();
  for (const std::exception_ptr& error : errors)
    if (error) std::rethrow_exception(error);

  for (const Worker& worker : workers) {
    for (Plane* plane : worker.spare) pool.give(plane);
    work = Work{work.planes + worker.work.planes, work.rows + worker.work.rows, work.cells + worker.work.cells};
  }
  if (cancelled) return;
  grid = std::move(levels.back().table);
  reached = length;
}

// A wavefront: each step of a block fills a few slabs in turn, so it reads what the step before it has just written.
void Walker::run(Worker& worker, std::vector<Level>& levels, std::atomic<int>& claimed, int depth) {
  worker.lo.resize(size_t(layout.bound_count()));
  worker.hi.resize(size_t(layout.bound_count()));
  const int count = int(levels.size());
  for (int first; (first = claimed.fetch_add(depth)) < count;) {
    const int last = least(first + depth, count);
    for (bool done = false; !done;) {
      if (cancelled) return;
      bool moved = false;
      done = true;
      for (int i = first; i < last; i++) {
        if (levels[i].filled.load(std::memory_order_relaxed) == levels[i].slabs()) continue;
        for (int k = 0; k < BURST && try_slab(worker, levels[i - 1], levels[i]); k++) moved = true;
        done = false;
      }
      if (!moved && !done) std::this_thread::yield();
    }
    reached = levels[last - 1].n;
  }
}

bool Walker::try_slab(Worker& worker, Level& before, Level& level) {
  const Axis& x = plan.axis[0];
  const int slab = level.filled.load(std::memory_order_relaxed), highest = (slab + 1) * x.stride - 1;
  if (slab == level.slabs()) return false;
  const bool closing = slab + 1 == level.slabs();
  const bool needs_all = closing || highest >= level.spans[0].safe;
  const int needed = needs_all ? before.slabs() : least(before.slabs(), (highest + x.down) / x.stride + 1);
  if (before.filled.load(std::memory_order_acquire) < needed) return false;

  if (slab == 0) level.table.assign(size_t(level.slabs() * level.slab_size), nullptr);
  for (i64 entry = slab * level.slab_size; entry < (slab + 1) * level.slab_size && !cancelled; entry++)
    fill_plane(worker, before, level, entry);

  const int unused = closing ? before.slabs() : least(needed, (highest + 1 - x.up) / x.stride);
  for (; before.released < unused; before.released++)
    for (i64 i = 0; i < before.slab_size; i++)
      if (Plane* plane = before.table[size_t(before.released * before.slab_size + i)]) {
        worker.spare.push_back(plane);
        if (worker.spare.size() > SPARE_PLANES) {
          pool.give(worker.spare.front());
          worker.spare.erase(worker.spare.begin());
        }
      }
  if (closing) {
    before.table = std::vector<Plane*>();
    if (modulus) totals[size_t(level.n)] = u32(level.total % modulus);
  }
  level.filled.store(slab + 1, std::memory_order_release);
  return true;
}

void Walker::fill_plane(Worker& worker, const Level& before, Level& level, i64 entry) {
  int point[MAX_AXES];
  if (!locate(plan, level.spans, outer, level.n, entry, point)) return;
  const int y0 = point[outer], z0 = point[outer + 1];
  int first = EMPTY, last = 0;
  worker.sources.clear();
  for_each_source(plan, steps.data(), before.spans, level.spans, outer, point, [&](i64 from, const int* step) {
    const Plane* source = before.table[size_t(from)];
    if (!source) return;
    const int rows = (y0 - step[outer] - source->y0) / y.stride;
    const int shift = int(rows * layout.pitch + (z0 - step[outer + 1] - source->z0 - i64(rows) * shear) / z.stride);
    const char* cells = modulus ? source->cells + shift * layout.cell_bytes : nullptr;
    worker.sources.push_back(Source{cells, source->lo + rows, source->hi + rows, shift});
    first = least(first, source->first - rows);
    last = most(last, source->last - rows);
  });
  const Span &ys = level.spans[outer], &zs = level.spans[outer + 1];
  first = most(first, (ys.floor - y0 + y.stride - 1) / y.stride);
  if (ys.safe > ys.ceiling) last = least(last, (ys.ceiling - y0 + y.stride) / y.stride);
  if (first >= last) return;

  int *lo = worker.lo.data(), *hi = worker.hi.data();
  Sweep sweep{worker.sources.data(),
              int(worker.sources.size()),
              first,
              last,
              double(zs.floor - z0 + z.stride - 1),
              double(layout.pitch * z.stride - shear),
              double(z.stride),
              lo,
              hi,
              nullptr,
              nullptr,
              nullptr,
              modulus};
  simd.bound_rows(sweep);
  while (first < last && lo[first] >= hi[first]) first++;
  while (first < last && lo[last - 1] >= hi[last - 1]) last--;
  if (first == last) return;

  if (worker.spare.empty()) worker.spare.push_back(pool.take());
  Plane& plane = *worker.spare.back();
  worker.spare.pop_back();
  erase_rows(plane, plane.first, least(plane.last, first));
  erase_rows(plane, most(plane.first, last), plane.last);

  u32 total = 0;
  if (modulus) {
    sweep.first = first, sweep.last = last;
    sweep.stale_lo = plane.lo, sweep.stale_hi = plane.hi, sweep.cells = plane.cells;
    total = (layout.cell_bytes == 2 ? simd.add_rows16 : simd.add_rows32)(sweep);
  } else {
    worker.work.planes++;
    worker.work.rows += last - first;
    for (int j = first; j < last; j++) worker.work.cells += lo[j] < hi[j] ? hi[j] - lo[j] : 0;
  }
  std::copy(lo + first, lo + last, plane.lo + first);
  std::copy(hi + first, hi + last, plane.hi + first);
  plane.first = first, plane.last = last, plane.y0 = y0, plane.z0 = z0;
  if (layout.cell_bytes == 2)
    trim<u16>(plane, level);
  else
    trim<u32>(plane, level);
  if (modulus && at_end(plan, outer, point)) level.total += y.end == FREE && z.end == FREE ? total : sum_at_end(plane);
  level.table[size_t(entry)] = &plane;
}

// Folds the cells above the two ceilings onto those below, or drops them where they cannot reach the end.
template <class T> void Walker::trim(Plane& plane, const Level& level) const {
  T* const cells = reinterpret_cast<T*>(plane.cells);
  int *const lo = plane.lo, *const hi = plane.hi;
  const T p = T(modulus);
  const Span &ys = level.spans[outer], &zs = level.spans[outer + 1];

  for (const int rows = y.period / y.stride; plane.y0 + (plane.last - 1) * y.stride > ys.ceiling; plane.last--) {
    const int from = plane.last - 1, to = from - rows;
    const int shift = int(rows * layout.pitch - i64(rows) * shear / z.stride);
    plane.first = least(plane.first, to);
    if (lo[from] >= hi[from]) continue;
    if (cells) {
      T* __restrict above = cells + lo[from];
      T* __restrict below = above - shift;
      for (int i = 0, count = hi[from] - lo[from]; i < count; i++)
        below[i] = add_mod(below[i], above[i], p), above[i] = 0;
    }
    lo[to] = least(lo[to], lo[from] - shift), hi[to] = most(hi[to], hi[from] - shift);
    lo[from] = EMPTY, hi[from] = -EMPTY;
  }

  if (zs.ceiling == z.start + i64(level.n) * z.up) return;
  const bool folding = zs.safe <= zs.ceiling;
  const int stride = z.stride, pitch = int(layout.pitch), lag = shear;
  int top = address_below(plane, plane.first, zs.ceiling);
  int slack = residue(zs.ceiling - plane.z0 - i64(plane.first) * lag, stride);
  for (int j = plane.first, last = plane.last; j < last; j++) {
    if (const int end = hi[j]; end > top + 1) {
      if (cells) {
        T sum = cells[top];
        for (int at = top + 1; at < end; at++) sum = add_mod(sum, cells[at], p), cells[at] = 0;
        if (folding) cells[top] = sum;
      }
      const bool empty = !folding && lo[j] > top;
      lo[j] = empty ? EMPTY : least(lo[j], top), hi[j] = empty ? -EMPTY : top + 1;
    }
    const bool borrow = slack < lag;
    slack += (borrow ? stride : 0) - lag;
    top += pitch - borrow;
  }
}

u32 Walker::sum_at_end(const Plane& plane) const {
  int first = plane.first, last = plane.last;
  if (y.end != FREE) {
    if (residue(y.end - plane.y0, y.stride)) return 0;
    first = most(first, y.end / y.stride), last = least(last, y.end / y.stride + 1);
  }
  u64 sum = 0;
  for (int j = first; j < last; j++) {
    int lo = plane.lo[j], hi = plane.hi[j];
    if (z.end != FREE)
      lo = most(lo, address_below(plane, j, z.end - 1) + 1), hi = least(hi, address_below(plane, j, z.end) + 1);
    for (int at = lo; at < hi; at++) sum += value(plane, at);
  }
  return u32(sum % modulus);
}

Snapshot Walker::snapshot() const {
  Level level;
  level.open(plan, reached);
  Snapshot result;
  int point[MAX_AXES];
  for (size_t entry = 0; entry < grid.size(); entry++) {
    if (!grid[entry]) continue;
    const Plane& plane = *grid[entry];
    locate(plan, level.spans, outer, level.n, i64(entry), point);
    for (int j = plane.first; j < plane.last; j++) {
      if (plane.lo[j] >= plane.hi[j]) continue;
      point[outer] = plane.y0 + j * y.stride;
      point[outer + 1] = int((plane.lo[j] - j * layout.pitch) * z.stride + plane.z0 + i64(j) * shear);
      result.rows.insert(result.rows.end(), point, point + plan.axes);
      result.rows.push_back(plane.hi[j] - plane.lo[j]);
      for (int at = plane.lo[j]; at < plane.hi[j]; at++) result.values.push_back(value(plane, at));
    }
  }
  return result;
}

void Walker::restore(int length, const Snapshot& saved) {
  const std::invalid_argument misfit("the grid does not fit the plan");
  if (length < 0 || length >= plan.terms || saved.rows.size() % size_t(plan.axes + 1)) throw misfit;
  Level level;
  level.open(plan, length);
  for (Plane* plane : grid)
    if (plane) pool.give(plane);
  grid.assign(size_t(table_size(level.spans, outer)), nullptr);
  size_t next = 0;
  for (size_t r = 0; r < saved.rows.size(); r += size_t(plan.axes + 1)) {
    const int *row = &saved.rows[r], count = row[plan.axes];
    i64 entry = 0;
    for (int k = 0; k < plan.axes; k++) {
      if (row[k] < 0 || row[k] > level.spans[k].ceiling) throw misfit;
      if (k < outer) entry = entry * level.spans[k].slots + row[k] / plan.axis[k].stride;
    }
    if (count < 1 || row[outer + 1] + i64(count - 1) * z.stride > level.spans[outer + 1].ceiling) throw misfit;
    if (next + size_t(count) > saved.values.size()) throw misfit;
    const int j = row[outer] / y.stride;
    Plane*& plane = grid[size_t(entry)];
    if (!plane) {
      plane = pool.take();
      erase_rows(*plane, plane->first, plane->last);
      int point[MAX_AXES];
      if (!locate(plan, level.spans, outer, length, entry, point)) throw misfit;
      plane->first = plane->last = j, plane->y0 = point[outer], plane->z0 = point[outer + 1];
    }
    plane->first = least(plane->first, j), plane->last = most(plane->last, j + 1);
    plane->lo[j] = address_below(*plane, j, row[outer + 1]), plane->hi[j] = plane->lo[j] + count;
    for (int at = plane->lo[j]; at < plane->hi[j]; at++, next++) {
      if (layout.cell_bytes == 2)
        reinterpret_cast<u16*>(plane->cells)[at] = u16(saved.values[next]);
      else if (modulus)
        reinterpret_cast<u32*>(plane->cells)[at] = saved.values[next];
    }
  }
  reached = length;
}
