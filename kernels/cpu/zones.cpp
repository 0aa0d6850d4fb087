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
u32 Walker::count_ends(const Plane& plane, int n, const int* point, int m, TallySheet& sheet) const {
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
      if (cells.lo >= cells.hi) continue;
      if (plan.rules.tally) {
        const i64 at_row = tally.value(n, outer, point) + tally.slope(outer) * height;
        tally_row(plane, cells, at_row + tally.slope(outer + 1) * height_at(plane, j, cells.lo), sheet);
      } else if (moduli.count == 1) {
        sum += loops.sum_cells(plane.cells + cells.lo * layout.cell_bytes, cells.hi - cells.lo) % modulus;
      } else {
        for (int at = cells.lo; at < cells.hi; at++) sum += value(plane, at, m);
      }
    }
  }
  return u32(sum % moduli.each[m]);
}

TallySheet Walker::new_sheet() const {
  if (!plan.rules.tally || !modulus) return TallySheet();
  const Tally tally = tally_of(plan);
  const i64 gain = tally.slope(outer + 1) * z.stride;
  return TallySheet(tally.count(), gain % tally.unit() ? 0 : gain / tally.unit());
}

// `length` is the tally's value at the first of the cells.
void Walker::tally_row(const Plane& plane, Stretch cells, i64 length, TallySheet& sheet) const {
  const Tally tally = tally_of(plan);
  const i64 gain = tally.slope(outer + 1) * z.stride, unit = tally.unit(), count = tally.count();
  auto add = [&](i64 term, u64 walks) { *sheet.at(term) = u32((*sheet.at(term) + walks) % modulus); };
  if (gain % unit) {
    for (int at = cells.lo; at < cells.hi; at++, length += gain)
      if (const int term = tally.term(length); term >= 0) add(term, value(plane, at, 0));
    return;
  }
  if (length % unit) return;
  // Of the cells from `first` to before `last`, the terms are in the table.
  const i64 term = length / unit, step = gain / unit, size = cells.hi - cells.lo;
  const i64 ahead = step < 0 ? count - 1 - term : term, pace = most<i64>(1, std::llabs(step));
  if (ahead >= count || (step == 0 && ahead < 0)) return;
  const i64 first = ahead < 0 ? (pace - 1 - ahead) / pace : 0;
  const i64 last = step ? least(size, (count - ahead + pace - 1) / pace) : size;
  if (first >= last) return;
  const char* const from = plane.cells + (cells.lo + first) * layout.cell_bytes;
  if (step)
    loops.tally_cells(sheet.at(term + first * step), from, int(last - first), modulus);
  else
    add(term, loops.sum_cells(from, int(size)));
}
