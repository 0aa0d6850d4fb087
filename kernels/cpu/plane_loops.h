// The loops of a count: the bounds of a plane's rows, and their sums.
#pragma once
#include "vectors.h"

namespace {

using Bounds = Vector<int>;

// A row's bounds are the hull of its sources' bounds, cut at the wall. Lanes run over rows.
void bound_rows(Plane& plane, const Source* sources, int count, int first, int last, Line wall) {
  constexpr int ROWS = Lanes<int>::count;
  typedef double Reals __attribute__((vector_size(2 * VECTOR_BYTES)));
  const Source* const end = sources + count;
  int *const los = plane.lo, *const his = plane.hi;
  const bool used = plane.first < plane.last;
  const int from = used ? least(first, plane.first) : first, to = used ? most(last, plane.last) : last;
  Bounds rows;
  for (int i = 0; i < ROWS; i++) rows[i] = from + i;
  for (i64 j = from; j < to; j += ROWS, rows += ROWS) {
    Bounds lo = Bounds{} + EMPTY, hi = Bounds{} - EMPTY;
    for (const Source* source = sources; source < end; source++) {
      lo = least(lo, load(source->lo + j) - source->shift);
      hi = most(hi, load(source->hi + j) - source->shift);
    }
    const Bounds wanted = (rows >= first) & (rows < last);
    const Reals lowest = __builtin_convertvector(wanted & rows, Reals) * wall.slope + wall.start;
    lo = most(lo, __builtin_convertvector(lowest, Bounds));
    const Bounds live = wanted & (lo < hi);
    lo = live ? lo : Bounds{} + EMPTY, hi = live ? hi : Bounds{} - EMPTY;
    store(los + j, lo), store(his + j, hi);
  }
  while (first < last && los[first] == EMPTY) first++;
  while (first < last && los[last - 1] == EMPTY) last--;
  plane.first = first, plane.last = last;
}

template <class T> inline u32 sum_lanes(Vector<T> values, u32 modulus) {
  Pairs wide = Pairs(values);
  if (sizeof(T) == 2) wide = Pairs((Words(values) >> 16) + (Words(values) & 0xffff));
  wide = (wide >> 32) + (wide & 0xffffffff);
  u64 sum = 0;
  for (int i = 0; i < Lanes<u64>::count; i++) sum += wide[i];
  return u32(sum % modulus);
}

// A balanced tree keeps the chain of dependent additions short.
template <class T, int COUNT> inline Vector<T> add_sources(const T* const* from, i64 at, Vector<T> p) {
  if constexpr (COUNT == 1)
    return load(from[0] + at);
  else
    return add_mod(add_sources<T, COUNT / 2>(from, at, p), add_sources<T, COUNT - COUNT / 2>(from + COUNT / 2, at, p),
                   p);
}

constexpr int ROWS_AHEAD = 4;  // to prefetch: rows are too short for the hardware to do it

template <class T> inline void clear_cells(T* cells, i64 from, i64 to) {
  for (; from < to; from += Lanes<T>::count) store(cells + from, settled(Vector<T>{}));
}

// A sum is told where each row begins, and is then asked for its vectors in turn.
template <class T, int COUNT> struct CellwiseSum {
  void begin_row(const T* const*, i64, Vector<T>) const {}
  void prefetch(const T* const* from, i64 at) const {  // steps are sorted, so these are in different planes if any are
    __builtin_prefetch(from[0] + at);
    if (COUNT > 2) __builtin_prefetch(from[COUNT / 2] + at);
    __builtin_prefetch(from[COUNT - 1] + at);
  }
};

template <class T, int COUNT> struct PlainSum : CellwiseSum<T, COUNT> {
  Vector<T> operator()(const T* const* from, i64 at, Vector<T> p) const { return add_sources<T, COUNT>(from, at, p); }
};

// The lower halves of the pairs are added one vector ahead. That sum, moved by a lane, is the sum of the upper halves.
template <class T, int PAIRS, int SINGLES> struct PairedSum {
  const T* coldest;  // the one source plane that the sum before this did not read
  Vector<T> lower{};

  void prefetch(const T* const* from, i64 at) const {
    __builtin_prefetch(coldest + at);
    __builtin_prefetch(from[PAIRS + SINGLES / 2 - !SINGLES] + at);
    __builtin_prefetch(from[PAIRS + SINGLES - 1] + at);
  }
  void begin_row(const T* const* from, i64 at, Vector<T> p) { lower = add_sources<T, PAIRS>(from, at, p); }
  Vector<T> operator()(const T* const* from, i64 at, Vector<T> p) {
    const Vector<T> next = add_sources<T, PAIRS>(from, at + Lanes<T>::count, p);
    const Vector<T> both = add_mod(lower, one_lane_on<T>(lower, next), p);
    lower = next;
    if constexpr (SINGLES == 0)
      return both;
    else
      return add_mod(both, add_sources<T, SINGLES>(from + PAIRS, at, p), p);
  }
};

// Planes are zero outside their rows, and a step is one offset for a whole plane, so the loop has no masks and a row
// no pointers of its own. Past its end a row's sum is zero, which clears the stale cells there.
// Cost: 3 COUNT instructions a vector, and 3 more for the total.
template <class T, int COUNT, bool WITH_TOTAL, class Sum>
__attribute__((noinline)) u32 add_pass(const Sweep& sweep, const T* const* sources, u32 modulus, const Sum& given_sum) {
  constexpr int WIDTH = Lanes<T>::count;
  // No store can change these copies, so they stay in registers.
  const T* from[COUNT];
  for (int i = 0; i < COUNT; i++) from[i] = in_register(sources[i]);
  Sum sum_at = given_sum;
  T* const cells = reinterpret_cast<T*>(sweep.plane.cells);
  const int *const lo = sweep.plane.lo, *const hi = sweep.plane.hi;
  const Source stale = sweep.stale;
  const i64 turn = sweep.descending ? -1 : 1, ahead = turn * ROWS_AHEAD * sweep.pitch;
  const i64 stop = sweep.descending ? sweep.first - 1 : sweep.last;
  const Vector<T> p = Vector<T>{} + T(modulus);
  Vector<T> total{};
  auto add_at = [&](i64 at) {
    const Vector<T> sum = sum_at(from, at, p);
    store(cells + at, sum);
    if (WITH_TOTAL) total = add_mod(total, sum, p);
  };
  for (i64 j = sweep.descending ? sweep.last - 1 : sweep.first; j != stop; j += turn) {
    const i64 stale_lo = stale.lo[j] - stale.shift, stale_hi = stale.hi[j] - stale.shift;
    i64 at = lo[j];
    if (stale_lo < at) clear_cells(cells, stale_lo, least(at, stale_hi));
    const i64 end = most<i64>(hi[j], stale_hi);
    if (at >= end) continue;
    sum_at.begin_row(from, at, p);
    do {
      sum_at.prefetch(from, at + ahead);
      add_at(at);
      if (VECTOR_BYTES < 64 && at + WIDTH < end) add_at(at += WIDTH);
    } while ((at += WIDTH) < end);
  }
  return WITH_TOTAL ? sum_lanes<T>(total, modulus) : 0;
}

template <class T, int COUNT = 1> u32 add_pass_of(int count, const Sweep& sweep, const T* const* from, u32 modulus) {
  if constexpr (COUNT < PASS_SOURCES)
    if (count > COUNT) return add_pass_of<T, COUNT + 1>(count, sweep, from, modulus);
  const PlainSum<T, COUNT> sum;
  return sweep.with_total ? add_pass<T, COUNT, true>(sweep, from, modulus, sum)
                          : add_pass<T, COUNT, false>(sweep, from, modulus, sum);
}

template <class T, int PAIRS = Paired::FEWEST, int SINGLES = 0>
void add_paired(const Paired& paired, const Sweep& sweep, u32 modulus) {
  if constexpr (SINGLES == 0 && PAIRS < Paired::MOST)
    if (paired.pairs > PAIRS) return add_paired<T, PAIRS + 1, 0>(paired, sweep, modulus);
  if constexpr (SINGLES < Paired::MOST_SINGLES)
    if (paired.singles > SINGLES) return add_paired<T, PAIRS, SINGLES + 1>(paired, sweep, modulus);
  const T* from[PAIRS + SINGLES];
  for (int i = 0; i < PAIRS + SINGLES; i++)
    from[i] = static_cast<const T*>(i < PAIRS ? paired.lower[i] : paired.single[i - PAIRS]);
  const PairedSum<T, PAIRS, SINGLES> sum{static_cast<const T*>(paired.first)};
  add_pass<T, PAIRS + SINGLES, false>(sweep, from, modulus, sum);
}

// The sweep of one of several passes. After the first, nothing is stale.
inline Sweep part_of(const Sweep& whole, bool is_first, bool is_last) {
  Sweep part = whole;
  if (!is_first) part.stale = Source{nullptr, whole.plane.lo, whole.plane.hi, 0};
  part.with_total &= is_last;
  return part;
}

// Further passes take the new plane itself as their first source.
template <class T> u32 add_rows(const Sweep& sweep, const Source* sources, int count, u32 modulus) {
  if (const Paired paired(sources, count, sizeof(T)); paired.fits() && !sweep.with_total)
    return add_paired<T>(paired, sweep, modulus), 0;
  const T* from[PASS_SOURCES];
  u32 total = 0;
  for (int next = 0; next < count;) {
    const bool is_first = next == 0;
    int taken = !is_first;
    from[0] = reinterpret_cast<const T*>(sweep.plane.cells);
    while (taken < PASS_SOURCES && next < count) from[taken++] = static_cast<const T*>(sources[next++].cells);
    total = add_pass_of<T>(taken, part_of(sweep, is_first, next == count), from, modulus);
  }
  return total;
}

template <class T> void trim_rows(const Plane& plane, Line one, Line other, bool folding, u32 modulus) {
  T* const cells = reinterpret_cast<T*>(plane.cells);
  int *const lo = plane.lo, *const hi = plane.hi;
  const Vector<T> p = Vector<T>{} + T(modulus);
  for (int j = plane.first, last = plane.last; j < last; j++) {
    const int end = int(least(one.start + j * one.slope, other.start + j * other.slope)), old_end = hi[j];
    if (old_end <= end) continue;
    if (cells) {
      Vector<T> sum{};
      int at = end - folding;
      do {
        sum = add_mod(sum, load(cells + at), p);
        store(cells + at, Vector<T>{});
      } while ((at += Lanes<T>::count) < old_end);
      if (folding) cells[end - 1] = T(sum_lanes<T>(sum, modulus));
    }
    const bool empty = !folding && lo[j] >= end;
    lo[j] = empty ? EMPTY : least(lo[j], end - 1), hi[j] = empty ? -EMPTY : end;
  }
}

template <class T> void move_cells(void* target, void* source, int count, u32 modulus) {
  T *const to = static_cast<T*>(target), *const from = static_cast<T*>(source);
  for (int i = 0; i < count; i += Lanes<T>::count) {
    store(to + i, add_mod(load(to + i), load(from + i), Vector<T>{} + T(modulus)));
    store(from + i, Vector<T>{});
  }
}

}  // namespace
