// A model that is symmetric in x, the last outer axis, and y is added up only where y >= x, or x is in its sink. Steps
// also read a few rows below that diagonal, which are copies of their mirror images in earlier planes.
#include <cstring>

#include "level.h"

// The row at (y, x) for the row at (x, y), where `entry` is that of x. Its plane is null if it has no cells.
Walker::Row Walker::mirror_image(const std::vector<Plane*>& table, i64 entry, int at_x, int at_y) const {
  const int stride = plan.axis[outer - 1].stride;
  const Plane* plane = table[size_t(entry - quotient(at_x, stride) + quotient(at_y, stride))];
  const int j = plane ? quotient(at_x - plane->y0, y.stride) : 0;
  return Row{plane && plane->lo[j] < plane->hi[j] ? plane : nullptr, j};
}

// A plane that feeds a sink needs all its rows.
int Walker::lowest_needed(int at_x) const { return at_x < wall_of(y) + y.down ? 0 : at_x - y.up - y.down; }

// The next step frees none of the planes that are read here: it runs `down` behind, and keeps `up` more.
void Walker::mirror_rows(Worker& worker, Level& level, i64 entry, const int* point) {
  const int at_x = point[outer - 1], y0 = point[outer];
  const int lowest = most(y0, lowest_needed(at_x));
  Plane* plane = level.table[size_t(entry)];
  for (int j = quotient(lowest - y0 + y.stride - 1, y.stride); y0 + j * y.stride < at_x; j++) {
    const Row image = mirror_image(level.table, entry, at_x, y0 + j * y.stride);
    if (!image.plane) continue;
    if (!plane) {
      plane = level.table[size_t(entry)] = &worker.spare_plane(pool);
      open_plane(*plane, point, j);
    }
    const int from = image.plane->lo[image.j], count = image.plane->hi[image.j] - from;
    const int to = address_below(*plane, j, height_at(*image.plane, image.j, from));
    plane->first = least(plane->first, j), plane->last = most(plane->last, j + 1);
    plane->lo[j] = to, plane->hi[j] = to + count;
    const i64 bytes = layout.cell_bytes;
    if (modulus) std::memcpy(plane->cells + to * bytes, image.plane->cells + from * bytes, size_t(count * bytes));
  }
}
