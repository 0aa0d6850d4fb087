// Grids as plain rows: the start, checkpoints and end points.
#include <algorithm>
#include <stdexcept>

#include "level.h"

// One cell for each set of sinks, with the sign of inclusion and exclusion: -1 for each sink that it is not in.
void Walker::start() {
  std::vector<int> rows;
  std::vector<u32> values;
  int sinks = 0;
  for (int k = 0; k < plan.axes; k++) sinks |= (plan.axis[k].end == SINK) << k;
  for (int sunk = 0; sunk <= sinks; sunk++) {
    if (sunk & ~sinks) continue;
    int point[MAX_AXES];
    for (int k = 0; k < plan.axes; k++) {
      const Axis& axis = plan.axis[k];
      point[k] = sunk >> k & 1 ? in_sink(axis, axis.start) : axis.start;
    }
    rows.insert(rows.end(), point, point + plan.axes);
    rows.push_back(1);
    for (int m = 0; m < moduli.count; m++)
      values.push_back(start_weight(plan, plan.axes, point) > 0 ? 1 : moduli.each[m] - 1);
  }
  restore(0, Snapshot{rows.data(), values.data(), rows.size(), values.size()});

  Level level;
  level.open(plan, 0);
  TallySheet sheet = new_sheet();
  int point[MAX_AXES];
  for (size_t entry = 0; modulus && entry < grid.size(); entry++)
    if (grid[entry] && locate(plan, level.spans, outer, 0, i64(entry), point) && at_end(plan, outer, point))
      for (int m = 0; m < moduli.count; m++)
        totals[size_t(m)] = add_mod(totals[size_t(m)], count_ends(*grid[entry], 0, point, m, sheet), moduli.each[m]);
  if (modulus) sheet.add_to(tallies, modulus);
}

void Walker::take_snapshot(Snapshot& taken, bool whole) const {
  Level level;
  level.open(plan, reached);
  taken.row_ints = taken.value_count = 0;
  int point[MAX_AXES];
  auto take_row = [&](const Plane& plane, int j) {
    const int lo = plane.lo[j], count = plane.hi[j] - lo, width = moduli.count;
    if (taken.rows) {
      pool.prefetch_after(plane, j);
      point[outer + 1] = int(height_at(plane, j, lo));
      for (int k = 0; k < plan.axes; k++) taken.rows[taken.row_ints + size_t(k)] = point[k];
      taken.rows[taken.row_ints + size_t(plan.axes)] = count;
      if (layout.cell_bytes == 2)
        std::copy_n(reinterpret_cast<const u16*>(plane.cells) + lo, count, taken.values + taken.value_count);
      else if (modulus)
        std::copy_n(reinterpret_cast<const u32*>(plane.cells) + lo * width, count * width,
                    taken.values + taken.value_count);
    }
    taken.row_ints += size_t(plan.axes + 1), taken.value_count += size_t(count * width);
  };
  const bool with_images = mirrored && whole;
  for (size_t entry = 0; entry < grid.size(); entry++) {
    const Plane* const plane = grid[entry];
    if (!(plane || with_images) || !locate(plan, level.spans, outer, level.n, i64(entry), point)) continue;
    const int at_x = point[outer - 1], y0 = point[outer];
    int j = 0;
    for (; with_images && at_x >= wall_of(y) && (point[outer] = y0 + j * y.stride) < at_x; j++)
      if (const Row image = mirror_image(grid, i64(entry), at_x, point[outer]); image.plane)
        take_row(*image.plane, image.j);
    for (j = plane ? most(j, plane->first) : 0; plane && j < plane->last; j++) {
      point[outer] = y0 + j * y.stride;
      if (plane->lo[j] < plane->hi[j] && (!mirrored || point[outer] >= lowest_needed(at_x))) take_row(*plane, j);
    }
  }
}

// Throws std::invalid_argument for a grid that lies outside the spans of this length.
void Walker::restore(int length, const Snapshot& saved) {
  const std::invalid_argument misfit("the grid does not fit the plan");
  if (length < 0 || length >= plan.terms || saved.row_ints % size_t(plan.axes + 1)) throw misfit;
  Level level;
  level.open(plan, length);
  for (Plane* plane : grid)
    if (plane) pool.give(plane);
  grid.assign(size_t(table_size(level.spans, outer)), nullptr);
  size_t next = 0;
  for (size_t r = 0; r < saved.row_ints; r += size_t(plan.axes + 1)) {
    const int *row = &saved.rows[r], count = row[plan.axes];
    i64 entry = 0;
    for (int k = 0; k < plan.axes; k++) {
      if (row[k] < 0 || row[k] > level.spans[k].ceiling) throw misfit;
      if (k < outer) entry = entry * level.spans[k].slots + quotient(row[k], plan.axis[k].stride);
    }
    if (count < 1 || row[outer + 1] + i64(count - 1) * z.stride > level.spans[outer + 1].ceiling) throw misfit;
    const size_t size = size_t(count) * size_t(moduli.count);
    if (next + size > saved.value_count) throw misfit;
    const int j = quotient(row[outer], y.stride);
    Plane*& plane = grid[size_t(entry)];
    if (!plane) {
      int point[MAX_AXES];
      if (!locate(plan, level.spans, outer, length, entry, point)) throw misfit;
      plane = pool.take();
      open_plane(*plane, point, j);
    }
    plane->first = least(plane->first, j), plane->last = most(plane->last, j + 1);
    plane->lo[j] = address_below(*plane, j, row[outer + 1]), plane->hi[j] = plane->lo[j] + count;
    if (layout.cell_bytes == 2)
      std::copy_n(saved.values + next, count, reinterpret_cast<u16*>(plane->cells) + plane->lo[j]);
    else if (modulus)
      std::copy_n(saved.values + next, size, reinterpret_cast<u32*>(plane->cells) + plane->lo[j] * moduli.count);
    next += size;
  }
  reached = length;
}
