// One plane of a level, from the planes of the level before.
#include <cstring>
#include <utility>

#include "level.h"

namespace {

enum Room { ALONG_Y = 1, ALONG_Z = 2, ALONG_BOTH = 3 };  // entries of find_room's answer

}  // namespace

// Three axes are the usual case, and worth a copy in which the loops over the outer axes are gone.
__attribute__((flatten)) void Walker::fill_plane(Worker& worker, Level& before, Level& level, i64 entry) {
  if (plan.axes == 3)
    fill_plane(worker, before, level, entry, 1);
  else
    fill_plane(worker, before, level, entry, outer);
}

inline void Walker::fill_plane(Worker& worker, Level& before, Level& level, i64 entry, int outer) {
  int point[MAX_AXES], room[4];
  if (!locate(plan, level.spans, outer, level.n, entry, point) || !find_room(plan, outer, level.n, point, room)) return;
  add_plane(worker, before, level, entry, outer, point, room);
  if (mirrored && point[outer - 1] >= wall_of(y)) mirror_rows(worker, level, entry, point);
}

inline void Walker::add_plane(Worker& worker, Level& before, Level& level, i64 entry, int outer, const int* point,
                              const int* room) {
  const int y0 = point[outer], z0 = point[outer + 1];
  const Span& ys = level.spans[outer];
  const int floor = mirrored && point[outer - 1] >= wall_of(y) ? point[outer - 1] : ys.floor;
  const int ceiling =
      ys.safe <= ys.ceiling ? EMPTY : least(ys.ceiling, goal_of(y) + least(room[ALONG_Y], room[ALONG_BOTH]));
  // Find the sources. A bundle's sum is made first, and is then a source for each offset of its pattern.
  auto gather = [&](Sum& sum, const Bundle& bundle) {
    sum.clear();
    for_each_source(plan, bundle.steps, bundle.step_count, before.spans, level.spans, outer, point,
                    [&](i64 from, const int* step) {
                      if (const Plane* source = before.table[size_t(from)])
                        add_source(sum, *source, y0 - step[outer], z0 - step[outer + 1]);
                    });
  };
  Plane& draft = *worker.draft;
  draft.y0 = y0, draft.z0 = z0;
  gather(worker.whole, unbundled);
  for (size_t b = 0; b < bundles.size(); b++) {
    const int* offsets = bundles[b].offsets;
    gather(worker.partial, bundles[b]);
    if (!bound(draft, worker.partial, level, floor, EMPTY)) continue;
    add_up(worker, *worker.bundled[b], worker.partial, level, false, nullptr);
    for (int i = 0; i < bundles[b].offset_count; i++)
      add_source(worker.whole, *worker.bundled[b], y0 - offsets[2 * i], z0 - offsets[2 * i + 1]);
  }
  if (plan.rules.weighted)
    for_each_source(plan, weighted_steps, plan.rules.weighted, before.spans, level.spans, outer, point,
                    [&](i64 from, const int* step) {
                      if (const Plane* source = before.table[size_t(from)])
                        add_source(worker.whole, *source, y0 - step[outer], z0 - step[outer + 1],
                                   &factors[size_t((step - weighted_steps) / plan.axes)]);
                    });
  if (!bound(draft, worker.whole, level, floor, ceiling)) return;
  const bool counted = modulus && at_end(plan, outer, point);
  const bool all_cells = y.end == FREE && z.end == FREE && !plan.rules.finish && !plan.rules.tally;
  const std::vector<Source>& sources = worker.whole.sources;
  const bool one_pass = modulus && is_one_pass(sources.data(), int(sources.size()), modulus, counted && all_cells);
  // A plane of one row would only move to another, which gains nothing.
  Plane* const replaced = one_pass && layout.rows > 1 ? take_last_read(before, point, outer) : nullptr;
  Plane& plane = replaced ? *replaced : worker.spare_plane(pool);
  level.table[size_t(entry)] = &plane;

  add_up(worker, plane, worker.whole, level, replaced, counted && all_cells ? level.totals : nullptr);
  if (!modulus) {
    worker.work.planes++;
    worker.work.rows += plane.last - plane.first;
    for (int j = plane.first; j < plane.last; j++)
      worker.work.cells += plane.lo[j] < plane.hi[j] ? plane.hi[j] - plane.lo[j] : 0;
  }
  if (has_holes(plan, level.n, point)) {
    const u64 cleared = clear_holes(plane, point);
    if (counted && all_cells) level.totals[0] += modulus - cleared;
  }

  // Rows below the wall go into the sink, and rows above the ceiling are folded down.
  for (int j = plane.first, wall = wall_of(y); j < plane.last && y0 + j * y.stride < wall; j++)
    move_row(plane, j, in_sink(y, y0 + j * y.stride) / y.stride);
  for (; y0 + (plane.last - 1) * y.stride > ys.ceiling; plane.last--)
    move_row(plane, plane.last - 1, plane.last - 1 - y.period / y.stride);
  if (level.trimmed) trim_rows(plane, level.spans[outer + 1], room);
  for (int m = 0; counted && !all_cells && m < moduli.count; m++)
    level.totals[m] += count_ends(plane, level.n, point, m, worker.tallies);
}

// The new plane's first cell reads the point (from_y, from_z) of `plane`.
void Walker::add_source(Sum& sum, const Plane& plane, int from_y, int from_z, const Factor* factor) const {
  const int rows = quotient(from_y - plane.y0, y.stride), shift = address_below(plane, rows, from_z);
  const char* cells = modulus ? plane.cells + shift * layout.cell_bytes : nullptr;
  sum.sources.push_back(Source{cells, plane.lo + rows, plane.hi + rows, shift, factor});
  sum.first = least(sum.first, plane.first - rows);
  sum.last = most(sum.last, plane.last - rows);
}

// Gives the draft the rows of a sum, above the floor of z and with y from `floor` to `ceiling`. False if it has none.
bool Walker::bound(Plane& draft, const Sum& sum, const Level& level, int floor, int ceiling) const {
  const int first = most(sum.first, quotient(floor - draft.y0 + y.stride - 1, y.stride));
  const int last = least(sum.last, quotient(ceiling - draft.y0 + y.stride, y.stride));
  if (first >= last) return false;
  loops.bound_rows(draft, sum.sources.data(), int(sum.sources.size()), first, last,
                   line(draft, level.spans[outer + 1].floor, 0));
  return draft.first < draft.last;
}

// Takes out of the table the plane that no point after this one reads, if there is one. Folds only lower a point, and
// a sink keeps it below the wall.
inline Plane* Walker::take_last_read(Level& before, const int* point, int outer) const {
  i64 entry = 0;
  for (int k = 0; k < outer; k++) {
    const int from = point[k] - last_step[k];
    if (point[k] < wall_of(plan.axis[k]) || from < before.spans[k].floor || from > before.spans[k].ceiling)
      return nullptr;
    entry = entry * before.spans[k].slots + quotient(from, plan.axis[k].stride);
  }
  return std::exchange(before.table[size_t(entry)], nullptr);
}

// The plane gets the draft's bounds and the sum's cells, and leaves its old bounds to the draft.
void Walker::add_up(Worker& worker, Plane& plane, const Sum& sum, const Level& level, bool in_place,
                    u64* totals) const {
  Plane& draft = *worker.draft;
  std::swap(plane.lo, draft.lo), std::swap(plane.hi, draft.hi);
  std::swap(plane.first, draft.first), std::swap(plane.last, draft.last);
  plane.y0 = draft.y0, plane.z0 = draft.z0;
  if (!modulus) return;
  const int rise = !in_place ? 0 : plane.lowered ? 1 : -1, rows = rise * layout.lag, shift = rise * layout.lag_cells;
  plane.cells += shift * layout.cell_bytes;
  plane.lowered ^= in_place;
  const Source stale{nullptr, draft.lo + rows, draft.hi + rows, shift};
  const Line wall = line(plane, level.spans[outer + 1].floor, 0);
  int *const lo = worker.sweep_lo.data(), *const hi = worker.sweep_hi.data();
  const bool below_wall = loops.plan_sweep(plane, stale, wall, moduli.count, lo, hi);
  const Sweep sweep{plane.cells, lo,     hi,    plane.first, plane.last, int(layout.pitch) * moduli.count,
                    rise > 0,    moduli, totals};
  if (sum.sources.back().factor)
    loops.add_weighted_rows(sweep, sum.sources.data(), int(sum.sources.size()), multiplier);
  else
    loops.add_rows(sweep, sum.sources.data(), int(sum.sources.size()));
  clear_stale(plane, stale, draft.first - rows, draft.last - rows, wall, below_wall);
}

// What a sweep has left of the stale rows [first, last): those outside the plane's, and cells below the wall.
void Walker::clear_stale(Plane& plane, const Source& stale, int first, int last, Line wall, bool below_wall) const {
  auto clear_row = [&](int j) {
    if (stale.lo[j] < stale.hi[j])
      loops.clear_cells(plane.cells + (stale.lo[j] - stale.shift) * layout.cell_bytes,
                        (stale.hi[j] - stale.lo[j]) * moduli.count);
  };
  for (int j = first, end = least(last, plane.first); j < end; j++) clear_row(j);
  for (int j = most(first, plane.last); j < last; j++) clear_row(j);
  for (int j = plane.first; below_wall && j < plane.last; j++) {
    const i64 from = stale.lo[j] - stale.shift, to = least(stale.hi[j] - stale.shift, int(wall.start + j * wall.slope));
    if (from < to) std::memset(plane.cells + from * layout.cell_bytes, 0, size_t((to - from) * layout.cell_bytes));
  }
}

// Adds a row onto one that is whole periods away, and empties it.
void Walker::move_row(Plane& plane, int from, int to) const {
  int *const lo = plane.lo, *const hi = plane.hi;
  plane.first = least(plane.first, to), plane.last = most(plane.last, to + 1);
  if (from == to || lo[from] >= hi[from]) return;
  const int shift = int((to - from) * layout.pitch - i64(to - from) * shear / z.stride);
  if (modulus)
    loops.move_cells(plane.cells + (lo[from] + shift) * layout.cell_bytes, plane.cells + lo[from] * layout.cell_bytes,
                     hi[from] - lo[from], moduli);
  lo[to] = least(lo[to], lo[from] + shift), hi[to] = most(hi[to], hi[from] + shift);
  lo[from] = EMPTY, hi[from] = -EMPTY;
}

// For each row, the address of the lowest cell that is not below the height z + j slope.
Line Walker::line(const Plane& plane, i64 height, int slope) const {
  const double scale = 1.0 / z.stride;
  return Line{(double(height - plane.z0 + z.stride) - 0.5) * scale, double(layout.pitch) + (slope - shear) * scale};
}

// The ceiling of the last axis is level, until a cut on both axes makes it fall with y.
void Walker::trim_rows(Plane& plane, const Span& span, const int* room) const {
  const int ceiling = last_ceiling(z, span, least(room[ALONG_Z], room[ALONG_BOTH]));
  const i64 falling = i64(lowest_ceiling(z)) + room[ALONG_BOTH] - (plane.y0 - goal_of(y));
  const Line level = line(plane, ceiling + 1, 0);
  loops.trim_rows(plane, level, room[ALONG_BOTH] == NO_CUT ? level : line(plane, falling + 1, -y.stride),
                  last_folds(plan, span), moduli);
}
