// What happens to a plane once it is added up: its holes are cleared, and its cells at the end are counted.
#include "level.h"

namespace {

template <class T> u64 take_out(const Plane& plane, Stretch addresses) {
  T* const cells = reinterpret_cast<T*>(plane.cells);
  u64 sum = 0;
  for (int at = addresses.lo; at < addresses.hi; at++) sum += cells[at], cells[at] = 0;
  return sum;
}

}  // namespace

// The addresses of a row's live cells in a stretch. Most stretches cover an end of the row, which saves a division.
inline Stretch Walker::addresses(const Plane& plane, int row, Stretch stretch) const {
  const int lo = plane.lo[row], hi = plane.hi[row];
  const i64 lowest = height_at(plane, row, lo), highest = height_at(plane, row, hi - 1);
  if (stretch.hi <= lowest || stretch.lo > highest) return Stretch{lo, lo};
  return Stretch{stretch.lo <= lowest ? lo : address_below(plane, row, stretch.lo - 1) + 1,
                 stretch.hi > highest ? hi : address_below(plane, row, stretch.hi - 1) + 1};
}

// Gives the sum of what it took away. A hole at an end of a row shortens it, so a dead quadrant costs nothing.
u64 Walker::clear_holes(Plane& plane, const int* point) const {
  const Zone holes = zone_at(plan, plan.rules.holes);
  const i64 pitch = i64(holes.pitch[outer]) * y.stride;
  i64 row = holes.row(outer + 1, point) + plane.first * pitch;
  u64 cleared = 0;
  for (int j = plane.first; j < plane.last; j++, row += pitch) {
    int &lo = plane.lo[j], &hi = plane.hi[j];
    for (const Stretch *hole = holes.begin(row), *end = holes.end(row); hole < end && lo < hi; hole++) {
      const Stretch cells = addresses(plane, j, *hole);
      if (cells.lo >= cells.hi) continue;
      if (modulus) cleared += layout.cell_bytes == 2 ? take_out<u16>(plane, cells) : take_out<u32>(plane, cells);
      if (cells.lo == lo)
        lo = cells.hi;
      else if (cells.hi == hi)
        hi = cells.lo;
      if (lo >= hi) lo = EMPTY, hi = -EMPTY;
    }
  }
  return modulus ? cleared % modulus : 0;
}

// The cells that are at the end, or in the sink, on each of the last two axes that has one. Their sum is given, unless
// they go into tallies.
u32 Walker::count_ends(const Plane& plane, int n, const int* point, int m, std::vector<u32>& tallied) const {
  const Zone finish = zone_at(plan, plan.rules.finish);
  const Tally tally = tally_of(plan);
  const Stretch wanted = z.end == FREE ? Stretch{0, FAR} : Stretch{z.end, z.end + 1};
  const int first = most(plane.first, (y.end - plane.y0 + y.stride - 1) / y.stride);
  const int last = y.end == FREE ? plane.last : least(plane.last, (goal_of(y) - plane.y0 + y.stride) / y.stride);
  u64 sum = 0;
  for (int j = first; j < last; j++) {
    if (plane.lo[j] >= plane.hi[j]) continue;
    const i64 height = plane.y0 + i64(j) * y.stride;
    const i64 row = plan.rules.finish ? finish.row(outer, point) + finish.pitch[outer] * height : 0;
    const Stretch* end = plan.rules.finish ? finish.end(row) : &wanted + 1;
    for (const Stretch* part = plan.rules.finish ? finish.begin(row) : &wanted; part < end; part++) {
      const Stretch cells = addresses(plane, j, Stretch{most(part->lo, wanted.lo), least(part->hi, wanted.hi)});
      if (!plan.rules.tally) {
        for (int at = cells.lo; at < cells.hi; at++) sum += value(plane, at, m);
        continue;
      }
      const i64 slope = tally.slope(outer + 1);
      i64 length = tally.value(n, outer, point) + tally.slope(outer) * height + slope * height_at(plane, j, cells.lo);
      const i64 gain = slope * z.stride, unit = tally.unit(), count = tally.count();
      if (gain % unit) {
        for (int at = cells.lo; at < cells.hi; at++, length += gain)
          if (const int term = tally.term(length); term >= 0)
            tallied[size_t(term)] = add_mod(tallied[size_t(term)], value(plane, at, m), modulus);
      } else if (length % unit == 0) {  // no division for each cell
        const u32 p = modulus;
        u32* const sums = tallied.data();
        for (i64 at = cells.lo, term = length / unit, step = gain / unit; at < cells.hi; at++, term += step)
          if (u64(term) < u64(count)) sums[term] = add_mod(sums[term], value(plane, int(at), m), p);
      }
    }
  }
  return u32(sum % moduli.each[m]);
}
