// Grids as plain rows: the start, checkpoints and end points.
#include <stdexcept>

#include "level.h"

// One cell for each set of sinks, with the sign of inclusion and exclusion: -1 for each sink that it is not in.
void Walker::start() {
  Snapshot cells;
  int sinks = 0;
  for (int k = 0; k < plan.axes; k++) sinks |= (plan.axis[k].end == SINK) << k;
  for (int sunk = 0; sunk <= sinks; sunk++) {
    if (sunk & ~sinks) continue;
    int point[MAX_AXES];
    for (int k = 0; k < plan.axes; k++) {
      const Axis& axis = plan.axis[k];
      point[k] = sunk >> k & 1 ? in_sink(axis, axis.start) : axis.start;
    }
    cells.rows.insert(cells.rows.end(), point, point + plan.axes);
    cells.rows.push_back(1);
    cells.values.push_back(start_weight(plan, plan.axes, point) > 0 ? 1 : modulus - 1);
  }
  restore(0, cells);

  Level level;
  level.open(plan, 0);
  int point[MAX_AXES];
  for (size_t entry = 0; modulus && entry < grid.size(); entry++)
    if (grid[entry] && locate(plan, level.spans, outer, 0, i64(entry), point) && at_end(plan, outer, point))
      totals[0] = add_mod(totals[0], count_ends(*grid[entry], 0, point, tallies), modulus);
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
      point[outer + 1] = int(height_at(plane, j, plane.lo[j]));
      result.rows.insert(result.rows.end(), point, point + plan.axes);
      result.rows.push_back(plane.hi[j] - plane.lo[j]);
      for (int at = plane.lo[j]; at < plane.hi[j]; at++) result.values.push_back(value(plane, at));
    }
  }
  return result;
}

// Throws std::invalid_argument for a grid that lies outside the spans of this length.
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
      pool.erase(*plane);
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
