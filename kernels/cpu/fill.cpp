// One plane of a level, from the planes of the level before.
#include "level.h"

namespace {

enum Room { ALONG_Y = 1, ALONG_Z = 2, ALONG_BOTH = 3 };  // entries of find_room's answer

}  // namespace

// Three axes are the usual case, and worth a copy in which the loops over the outer axes are gone.
__attribute__((flatten)) void Walker::fill_plane(Worker& worker, const Level& before, Level& level, i64 entry) {
  if (plan.axes == 3)
    fill_plane(worker, before, level, entry, 1);
  else
    fill_plane(worker, before, level, entry, outer);
}

inline void Walker::fill_plane(Worker& worker, const Level& before, Level& level, i64 entry, int outer) {
  int point[MAX_AXES], room[4];
  if (!locate(plan, level.spans, outer, level.n, entry, point) || !find_room(plan, outer, level.n, point, room)) return;
  const int y0 = point[outer], z0 = point[outer + 1];
  const Span& ys = level.spans[outer];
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
  gather(worker.whole, unbundled);
  for (size_t b = 0; b < bundles.size(); b++) {
    const int* offsets = bundles[b].offsets;
    gather(worker.partial[b], bundles[b]);
    if (!bound(worker.partial[b], level, y0, z0, EMPTY)) continue;
    add_up(worker.partial[b], false);
    for (int i = 0; i < bundles[b].offset_count; i++)
      add_source(worker.whole, *worker.partial[b].plane, y0 - offsets[2 * i], z0 - offsets[2 * i + 1]);
  }
  if (plan.rules.weighted)
    for_each_source(plan, weighted_steps, plan.rules.weighted, before.spans, level.spans, outer, point,
                    [&](i64 from, const int* step) {
                      if (const Plane* source = before.table[size_t(from)])
                        add_source(worker.whole, *source, y0 - step[outer], z0 - step[outer + 1],
                                   &factors[size_t((step - weighted_steps) / plan.axes)]);
                    });
  if (worker.whole.sources.empty()) return;
  if (worker.spare.empty()) worker.spare.push_back(pool.take());
  Plane& plane = *(worker.whole.plane = worker.spare.back());
  if (!bound(worker.whole, level, y0, z0, ceiling)) return;
  worker.spare.pop_back();
  level.table[size_t(entry)] = &plane;

  const bool counted = modulus && at_end(plan, outer, point);
  const bool all_cells = y.end == FREE && z.end == FREE && !plan.rules.finish && !plan.rules.tally;
  if (modulus) {
    level.total += add_up(worker.whole, counted && all_cells);
  } else {
    worker.work.planes++;
    worker.work.rows += plane.last - plane.first;
    for (int j = plane.first; j < plane.last; j++)
      worker.work.cells += plane.lo[j] < plane.hi[j] ? plane.hi[j] - plane.lo[j] : 0;
  }
  if (has_holes(plan, level.n, point)) {
    const u64 cleared = clear_holes(plane, point);
    if (counted && all_cells) level.total += modulus - cleared;
  }

  // Rows below the wall go into the sink, and rows above the ceiling are folded down.
  for (int j = plane.first, wall = wall_of(y); j < plane.last && y0 + j * y.stride < wall; j++)
    move_row(plane, j, in_sink(y, y0 + j * y.stride) / y.stride);
  for (; y0 + (plane.last - 1) * y.stride > ys.ceiling; plane.last--)
    move_row(plane, plane.last - 1, plane.last - 1 - y.period / y.stride);
  if (level.trimmed) trim_rows(plane, level.spans[outer + 1], room);
  if (counted && !all_cells) level.total += count_ends(plane, level.n, point, worker.tallies);
}

// The new plane's first cell reads the point (from_y, from_z) of `plane`.
void Walker::add_source(Sum& sum, const Plane& plane, int from_y, int from_z, const Factor* factor) const {
  const int rows = (from_y - plane.y0) / y.stride, shift = address_below(plane, rows, from_z);
  const char* cells = modulus ? plane.cells + shift * layout.cell_bytes : nullptr;
  sum.sources.push_back(Source{cells, plane.lo + rows, plane.hi + rows, shift, factor});
  sum.first = least(sum.first, plane.first - rows);
  sum.last = most(sum.last, plane.last - rows);
}

// Gives a sum its rows, above the floors and with y up to `ceiling`. False if it has none.
bool Walker::bound(const Sum& sum, const Level& level, int y0, int z0, int ceiling) const {
  Plane& plane = *sum.plane;
  plane.y0 = y0, plane.z0 = z0;
  const int first = most(sum.first, (level.spans[outer].floor - y0 + y.stride - 1) / y.stride);
  const int last = least(sum.last, (ceiling - y0 + y.stride) / y.stride);
  if (first < last)
    loops.bound_rows(plane, sum.sources.data(), int(sum.sources.size()), first, last,
                     line(plane, level.spans[outer + 1].floor, 0));
  else
    pool.erase(plane);
  return plane.first < plane.last;
}

u32 Walker::add_up(const Sum& sum, bool with_total) const {
  const Plane& plane = *sum.plane;
  const int count = int(sum.sources.size()), pitch = int(layout.pitch);
  if (sum.sources.back().factor)
    return loops.add_weighted_rows(plane, sum.sources.data(), count, pitch, multiplier, with_total);
  return loops.add_rows(plane, sum.sources.data(), count, pitch, modulus, with_total);
}

// Adds a row onto one that is whole periods away, and empties it.
void Walker::move_row(Plane& plane, int from, int to) const {
  int *const lo = plane.lo, *const hi = plane.hi;
  plane.first = least(plane.first, to), plane.last = most(plane.last, to + 1);
  if (from == to || lo[from] >= hi[from]) return;
  const int shift = int((to - from) * layout.pitch - i64(to - from) * shear / z.stride);
  if (modulus)
    loops.move_cells(plane.cells + (lo[from] + shift) * layout.cell_bytes, plane.cells + lo[from] * layout.cell_bytes,
                     hi[from] - lo[from], modulus);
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
                  last_folds(plan, span), modulus);
}
