// The loops of a count that add planes up.
#pragma once
#include "vectors.h"

namespace {

// A balanced tree keeps the chain of dependent additions short.
template <class T, int COUNT> inline Vector<T> add_sources(const T* const* from, i64 at, Vector<T> p) {
  if constexpr (COUNT == 1)
    return load(from[0] + at);
  else
    return add_mod(add_sources<T, COUNT / 2>(from, at, p), add_sources<T, COUNT - COUNT / 2>(from + COUNT / 2, at, p),
                   p);
}

constexpr int ROWS_AHEAD = 4;  // to prefetch: rows are too short for the hardware to do it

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
// no pointers of its own. Cost: 3 COUNT instructions a vector, and 3 more for the total.
template <class T, int COUNT, bool WITH_TOTAL, class Sum>
__attribute__((noinline)) void add_pass(const Sweep& sweep, const T* const* sources, const Sum& given_sum) {
  constexpr int WIDTH = Lanes<T>::count;
  // No store can change these copies, so they stay in registers.
  const T* from[COUNT];
  for (int i = 0; i < COUNT; i++) from[i] = in_register(sources[i]);
  Sum sum_at = given_sum;
  T* const cells = reinterpret_cast<T*>(sweep.cells);
  const int *const lo = sweep.lo, *const hi = sweep.hi;
  const i64 turn = sweep.descending ? -1 : 1, ahead = turn * ROWS_AHEAD * sweep.pitch;
  const i64 stop = sweep.descending ? sweep.first - 1 : sweep.last;
  const Vector<T> p = lanes_of<T>(sweep.moduli);
  Vector<T> total{};
  auto add_at = [&](i64 at) {
    const Vector<T> sum = sum_at(from, at, p);
    store(cells + at, sum);
    if (WITH_TOTAL) total = add_mod(total, sum, p);
  };
  for (i64 j = sweep.descending ? sweep.last - 1 : sweep.first; j != stop; j += turn) {
    i64 at = lo[j];
    const i64 end = hi[j];
    if (at >= end) continue;
    sum_at.begin_row(from, at, p);
    do {
      sum_at.prefetch(from, at + ahead);
      add_at(at);
      if (VECTOR_BYTES < 64 && at + WIDTH < end) add_at(at += WIDTH);
    } while ((at += WIDTH) < end);
  }
  if (WITH_TOTAL) add_lanes<T>(total, sweep.moduli.count, sweep.totals);
}

template <class T, int COUNT, class Sum>
void add_pass(const Sweep& sweep, const T* const* from, const Sum& sum, bool is_last) {
  if (is_last && sweep.totals) return add_pass<T, COUNT, true>(sweep, from, sum);
  add_pass<T, COUNT, false>(sweep, from, sum);
}

template <class T, int COUNT = 1> void add_plain(int count, const Sweep& sweep, const T* const* from, bool is_last) {
  if constexpr (COUNT < PASS_SOURCES)
    if (count > COUNT) return add_plain<T, COUNT + 1>(count, sweep, from, is_last);
  add_pass<T, COUNT>(sweep, from, PlainSum<T, COUNT>{}, is_last);
}

template <class T, int PAIRS = Paired::FEWEST, int SINGLES = 0>
void add_paired(const Paired& paired, const Sweep& sweep) {
  if constexpr (SINGLES == 0 && PAIRS < Paired::MOST)
    if (paired.pairs > PAIRS) return add_paired<T, PAIRS + 1, 0>(paired, sweep);
  if constexpr (SINGLES < Paired::MOST_SINGLES)
    if (paired.singles > SINGLES) return add_paired<T, PAIRS, SINGLES + 1>(paired, sweep);
  const T* from[PAIRS + SINGLES];
  for (int i = 0; i < PAIRS; i++) from[i] = static_cast<const T*>(paired.lower[i]);
  for (int i = 0; i < SINGLES; i++) from[PAIRS + i] = static_cast<const T*>(paired.single[i]);
  add_pass<T, PAIRS + SINGLES, false>(sweep, from, PairedSum<T, PAIRS, SINGLES>{static_cast<const T*>(paired.first)});
}

// Further passes take the new plane itself as their first source.
template <class T> void add_rows(const Sweep& sweep, const Source* sources, int count) {
  if (count >= 2 * Paired::FEWEST && !sweep.totals)
    if (const Paired paired(sources, count, sizeof(T)); paired.fits()) return add_paired<T>(paired, sweep);
  const T* from[PASS_SOURCES];
  for (int next = 0; next < count;) {
    int taken = next > 0;
    from[0] = reinterpret_cast<const T*>(sweep.cells);
    while (taken < PASS_SOURCES && next < count) from[taken++] = static_cast<const T*>(sources[next++].cells);
    add_plain<T>(taken, sweep, from, next == count);
  }
}

}  // namespace
