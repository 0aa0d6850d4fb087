// The loops of a count: the bounds of a plane's rows, and their sums.
#pragma once
#include "vectors.h"

namespace {

using Bounds = Vector<int>;

inline bool any(Bounds mask) {
  u64 found = 0;
  for (int i = 0; i < Lanes<u64>::count; i++) found |= Pairs(mask)[i];
  return found;
}

// The plane last held a neighbour, whose rows seldom stick out of the new ones by more than a vector. So two stores a
// row do, and spare a branch that could not be predicted.
template <class T> inline void clear_stale(T* cells, Bounds stale_lo, Bounds stale_hi, Bounds lo, Bounds hi) {
  constexpr int ROWS = Lanes<int>::count, WIDTH = Lanes<T>::count;
  const Bounds held = stale_lo < stale_hi, far = held & ((stale_lo + WIDTH < lo) | (stale_hi - WIDTH > hi));
  int ends[2 * ROWS];
  const volatile int* const end = ends;  // loads are cheaper than taking the lanes out one by one
  store(ends, held & stale_lo);
  store(ends + ROWS, held & most(stale_hi - WIDTH, stale_lo));
  if (any(far))
    for (int i = 0; i < ROWS; i++)
      for (int at = end[i] + WIDTH; at < end[ROWS + i]; at += WIDTH) store(cells + at, Vector<T>{});
#pragma GCC unroll 32
  for (int i = 0; i < 2 * ROWS; i++) store(cells + end[i], Vector<T>{});
}

// A row's bounds are the hull of its sources' bounds, cut at the wall. Lanes run over rows.
template <class T> void bound_rows(Plane& plane, const Source* sources, int count, int first, int last, Line wall) {
  constexpr int ROWS = Lanes<int>::count;
  typedef double Reals __attribute__((vector_size(2 * VECTOR_BYTES)));
  const Source* const end = sources + count;
  T* const cells = reinterpret_cast<T*>(plane.cells);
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
    if (cells) clear_stale(cells, load(los + j), load(his + j), lo, hi);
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

constexpr int PASS_SOURCES = 10;  // more pointers would not stay in registers
constexpr int ROWS_AHEAD = 3;     // to prefetch: rows are too short for the hardware to do it

template <class T> struct Pass {
  const T* from[PASS_SOURCES];
  T* cells;
  const int *lo, *hi;
  i64 rows, ahead;
  u32 modulus;
};

template <class T> Pass<T> pass_over(const Plane& plane, int pitch, u32 modulus) {
  return Pass<T>{{},
                 reinterpret_cast<T*>(plane.cells),
                 plane.lo + plane.first,
                 plane.hi + plane.first,
                 plane.last - plane.first,
                 i64(ROWS_AHEAD) * pitch,
                 modulus};
}

template <class T, int COUNT> struct PlainSum {
  Vector<T> operator()(const T* const* from, i64 at, Vector<T> p) const { return add_sources<T, COUNT>(from, at, p); }
};

// Planes are zero outside their rows, and a step is one offset for a whole plane, so the loop has no masks and a row
// no pointers of its own. Cost: 3 COUNT instructions a vector, and 3 more for the total.
template <class T, int COUNT, bool WITH_TOTAL, class Sum>
__attribute__((noinline)) u32 add_pass(const Pass<T>& given, const Sum& given_sum) {
  constexpr int WIDTH = Lanes<T>::count;
  const Pass<T> pass = given;  // no store can change a copy, so it stays in registers
  const Sum sum_at = given_sum;
  const Vector<T> p = Vector<T>{} + T(pass.modulus);
  Vector<T> total{};
  auto add_at = [&](i64 at) {
    const Vector<T> sum = sum_at(pass.from, at, p);
    store(pass.cells + at, sum);
    if (WITH_TOTAL) total = add_mod(total, sum, p);
  };
  for (i64 j = 0; j < pass.rows; j++)
    for (i64 at = pass.lo[j], hi = pass.hi[j]; at < hi; at += WIDTH) {
      // Steps are sorted, so these three are in different planes if any are. Once a cache line is enough.
      __builtin_prefetch(pass.from[0] + at + pass.ahead);
      if (COUNT > 2) __builtin_prefetch(pass.from[COUNT / 2] + at + pass.ahead);
      __builtin_prefetch(pass.from[COUNT - 1] + at + pass.ahead);
      add_at(at);
      if (VECTOR_BYTES < 64 && at + WIDTH < hi) add_at(at += WIDTH);
    }
  return WITH_TOTAL ? sum_lanes<T>(total, pass.modulus) : 0;
}

template <class T, bool WITH_TOTAL, int COUNT = PASS_SOURCES> u32 add_pass_of(int count, const Pass<T>& pass) {
  if constexpr (COUNT > 1)
    if (count < COUNT) return add_pass_of<T, WITH_TOTAL, COUNT - 1>(count, pass);
  return add_pass<T, COUNT, WITH_TOTAL>(pass, PlainSum<T, COUNT>{});
}

// Further passes take the new plane itself as their first source.
template <class T>
u32 add_rows(const Plane& plane, const Source* sources, int count, int pitch, u32 modulus, bool with_total) {
  Pass<T> pass = pass_over<T>(plane, pitch, modulus);
  for (int next = 0; next < count; pass.from[0] = pass.cells) {
    int taken = next > 0;
    while (taken < PASS_SOURCES && next < count) pass.from[taken++] = static_cast<const T*>(sources[next++].cells);
    if (with_total && next == count) return add_pass_of<T, true>(taken, pass);
    add_pass_of<T, false>(taken, pass);
  }
  return 0;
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
