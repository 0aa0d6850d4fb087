// The loops of a count that bound, clear, move and tally rows.
#pragma once
#include "vectors.h"

namespace {

using Bounds = Vector<int>;
constexpr int ROWS = Lanes<int>::count;  // lanes run over rows

inline Bounds rows_from(int first) {
  Bounds rows;
  for (int i = 0; i < ROWS; i++) rows[i] = i;
  return rows + first;
}

inline Bounds on_line(Line line, Bounds rows) {
  typedef double Reals __attribute__((vector_size(2 * VECTOR_BYTES)));
  return __builtin_convertvector(__builtin_convertvector(rows, Reals) * line.slope + line.start, Bounds);
}

// A row's bounds are the hull of its sources' bounds, cut at the wall.
void bound_rows(Plane& plane, const Source* sources, int count, int first, int last, Line wall) {
  const Source* const end = sources + count;
  int *const los = plane.lo, *const his = plane.hi;
  const bool used = plane.first < plane.last;
  const int from = used ? least(first, plane.first) : first, to = used ? most(last, plane.last) : last;
  Bounds rows = rows_from(from);
  for (i64 j = from; j < to; j += ROWS, rows += ROWS) {
    Bounds lo = Bounds{} + EMPTY, hi = Bounds{} - EMPTY;
    for (const Source* source = sources; source < end; source++) {
      lo = least(lo, load(source->lo + j) - source->shift);
      hi = most(hi, load(source->hi + j) - source->shift);
    }
    const Bounds wanted = (rows >= first) & (rows < last);
    lo = most(lo, on_line(wall, wanted & rows));
    const Bounds live = wanted & (lo < hi);
    lo = live ? lo : Bounds{} + EMPTY, hi = live ? hi : Bounds{} - EMPTY;
    store(los + j, lo), store(his + j, hi);
  }
  while (first < last && los[first] == EMPTY) first++;
  while (first < last && los[last - 1] == EMPTY) last--;
  plane.first = first, plane.last = last;
}

// Beside a row's bounds its sum is zero, down to the wall. So a sweep that runs on over the stale cells clears them.
bool plan_sweep(const Plane& plane, const Source& stale, Line wall, int moduli, int* los, int* his) {
  const int last = plane.last, doublings = moduli - 1;
  Bounds rows = rows_from(plane.first), left{};
  for (i64 j = plane.first; j < last; j += ROWS, rows += ROWS) {
    const Bounds wanted = rows < last, lowest = on_line(wall, wanted & rows);
    const Bounds stale_lo = load(stale.lo + j) - stale.shift, stale_hi = load(stale.hi + j) - stale.shift;
    const Bounds lo = most(lowest, least(load(plane.lo + j), stale_lo)), hi = most(load(plane.hi + j), stale_hi);
    left |= wanted & (stale_lo < lowest);
    store(los + j, ((lo < hi) & lo) << doublings), store(his + j, ((lo < hi) & hi) << doublings);
  }
  u64 any = 0;
  for (int i = 0; i < Lanes<u64>::count; i++) any |= Pairs(left)[i];
  return any;
}

template <class T> void clear_cells(void* cells, int count) {
  for (int i = 0; i < count; i += Lanes<T>::count) store(static_cast<T*>(cells) + i, settled(Vector<T>{}));
}

template <class T> void trim_rows(const Plane& plane, Line one, Line other, bool folding, const Moduli& moduli) {
  T* const cells = reinterpret_cast<T*>(plane.cells);
  int *const lo = plane.lo, *const hi = plane.hi;
  const Vector<T> p = lanes_of<T>(moduli);
  const int width = moduli.count;
  for (int j = plane.first, last = plane.last; j < last; j++) {
    const int end = int(least(one.start + j * one.slope, other.start + j * other.slope)), old_end = hi[j];
    if (old_end <= end) continue;
    if (cells) {
      Vector<T> sum{};
      int at = (end - folding) * width;
      do {
        sum = add_mod(sum, load(cells + at), p);
        store(cells + at, Vector<T>{});
      } while ((at += Lanes<T>::count) < old_end * width);
      if (folding) {
        u64 sums[MAX_MODULI] = {};
        add_lanes<T>(sum, width, sums);
        for (int m = 0; m < width; m++) cells[(end - 1) * width + m] = T(sums[m] % moduli.each[m]);
      }
    }
    const bool empty = !folding && lo[j] >= end;
    lo[j] = empty ? EMPTY : least(lo[j], end - 1), hi[j] = empty ? -EMPTY : end;
  }
}

template <class T> void move_cells(void* target, void* source, int count, const Moduli& moduli) {
  T *const to = static_cast<T*>(target), *const from = static_cast<T*>(source);
  const Vector<T> p = lanes_of<T>(moduli);
  for (int i = 0, end = count * moduli.count; i < end; i += Lanes<T>::count) {
    store(to + i, add_mod(load(to + i), load(from + i), p));
    store(from + i, Vector<T>{});
  }
}

// These two must end exactly, so they are left to the compiler's vectors.
template <class T> void tally_cells(u32* __restrict sums, const void* __restrict cells, int count, u32 modulus) {
  for (int i = 0; i < count; i++) sums[i] = add_mod<u32>(sums[i], static_cast<const T*>(cells)[i], modulus);
}

template <class T> u64 sum_cells(const void* cells, int count) {
  u64 sum = 0;
  for (int i = 0; i < count; i++) sum += static_cast<const T*>(cells)[i];
  return sum;
}

}  // namespace
