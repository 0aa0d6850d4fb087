// The loops of simd.h for vectors of VECTOR_BYTES. Nothing here has external linkage, and no standard template is
// used: the linker could hand a copy with wide instructions to code that runs on every CPU.
#include "simd.h"

namespace {

template <class T> struct Lanes {
  typedef T Vector __attribute__((vector_size(VECTOR_BYTES)));
  static constexpr int count = VECTOR_BYTES / sizeof(T);
};
template <class T> using Vector = typename Lanes<T>::Vector;
using Words = Vector<u32>;
using Pairs = Vector<u64>;

template <class T> inline Vector<T> load(const T* from) {
  Vector<T> value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}
template <class T> inline void store(T* to, Vector<T> value) { __builtin_memcpy(to, &value, sizeof value); }

// A row's bounds are the hull of its sources' bounds, cut at the wall. Lanes run over rows.
void bound_rows(const Sweep& sweep) {
  using Bounds = Vector<int>;
  constexpr int WIDTH = Lanes<int>::count;
  int* __restrict lo = sweep.lo;
  int* __restrict hi = sweep.hi;
  const double scale = 1 / sweep.stride, wall = sweep.wall + 0.5, wall_step = sweep.wall_step;
  const int first = sweep.first, last = sweep.last;
  for (int j = first, end = first + (last - first + WIDTH - 1) / WIDTH * WIDTH; j < end; j++)
    lo[j] = int((wall + j * wall_step) * scale);
  const Source *const sources = sweep.sources, *const end = sources + sweep.count;
  for (int j = first; j < last; j += WIDTH) {
    Bounds low = Bounds{} + EMPTY, high = Bounds{} - EMPTY;
    for (const Source* source = sources; source < end; source++) {
      low = least(low, load(source->lo + j) - source->shift);
      high = most(high, load(source->hi + j) - source->shift);
    }
    low = most(low, load(lo + j));
    store(lo + j, low < high ? low : Bounds{} + EMPTY);
    store(hi + j, low < high ? high : Bounds{} - EMPTY);
  }
}

// A balanced tree keeps the chain of dependent additions short.
template <class T, int COUNT> inline Vector<T> add_sources(const T* const* from, i64 at, Vector<T> p) {
  if constexpr (COUNT == 1)
    return load(from[0] + at);
  else
    return add_mod(add_sources<T, COUNT / 2>(from, at, p), add_sources<T, COUNT - COUNT / 2>(from + COUNT / 2, at, p),
                   p);
}

// The plane last held a neighbour, whose rows seldom stick out of the new ones by more than a vector.
template <class T> inline void clear_stale(T* cells, i64 lo, i64 hi, i64 stale_lo, i64 stale_hi) {
  constexpr int WIDTH = Lanes<T>::count;
  if (__builtin_expect((stale_lo + WIDTH < lo) | (stale_hi > hi + WIDTH) | (lo >= hi), 0)) {
    for (i64 at = stale_lo; at < stale_hi; at += WIDTH) store(cells + at, Vector<T>{});
  } else {
    store(cells + least(stale_lo, lo), Vector<T>{});
    store(cells + most(stale_hi - WIDTH, lo), Vector<T>{});
  }
}

// How far to prefetch: rows are too short for the hardware to do it.
inline i64 rows_ahead(const Sweep& sweep) { return i64(4 * sweep.wall_step / sweep.stride); }

template <class T> inline u32 sum_lanes(Vector<T> values, u32 modulus) {
  u64 sum = 0;
  for (int i = 0; i < Lanes<T>::count; i++) sum += values[i];
  return u32(sum % modulus);
}

// Planes are zero outside their rows, and a step is one offset for a whole plane, so the loop has no masks and a row
// no pointers of its own. Cost: COUNT loads, 3 COUNT operations and a store a vector; two more stores a row.
template <class T, int COUNT, bool CLEAR> u32 add_pass(const Sweep& sweep, const T* const* sources) {
  constexpr int WIDTH = Lanes<T>::count;
  const T* from[COUNT];
  for (int s = 0; s < COUNT; s++) from[s] = sources[s];
  T* const cells = static_cast<T*>(sweep.cells);
  const int *const los = sweep.lo, *const his = sweep.hi;
  const int *const stale_los = sweep.stale_lo, *const stale_his = sweep.stale_hi;
  const Vector<T> p = Vector<T>{} + T(sweep.modulus);
  const i64 ahead = rows_ahead(sweep);
  Vector<T> total{};
  for (i64 j = sweep.first, last = sweep.last; j < last; j++) {
    const i64 lo = los[j], hi = his[j];
    if constexpr (CLEAR) clear_stale(cells, lo, hi, stale_los[j], stale_his[j]);
    for (i64 at = lo; at < hi; at += WIDTH) {
      // Steps are sorted, so where there are many, neighbours read the same lines.
      for (int s = 0; s < COUNT; s += COUNT > 5 ? 3 : 1) __builtin_prefetch(from[s] + at + ahead);
      __builtin_prefetch(cells + at + ahead);
      Vector<T> sum = add_sources<T, COUNT>(from, at, p);
      store(cells + at, sum);
      total = add_mod(total, sum, p);
    }
  }
  return sum_lanes<T>(total, sweep.modulus);
}

constexpr int MAX_LAZY_SOURCES = 512;
constexpr u32 MIN_LAZY_MODULUS = 1 << 28;

// For many sources and a large modulus: one pass, a cache line at a time, that reduces once. The sum is known modulo
// 2^32, and the high halves of its terms tell the multiple of p to take off, or one less. Cost: 2 operations a source.
u32 add_lazily(const Sweep& sweep) {
  constexpr int WIDTH = Lanes<u32>::count, LINE = MAX_VECTOR_BYTES / VECTOR_BYTES;
  const int count = sweep.count;
  const u32* from[MAX_LAZY_SOURCES];
  for (int s = 0; s < count; s++) from[s] = static_cast<const u32*>(sweep.sources[s].cells);
  u32* const cells = static_cast<u32*>(sweep.cells);
  const Words p = Words{} + sweep.modulus;
  const float scale = 65536.0f / float(sweep.modulus);
  const i64 ahead = rows_ahead(sweep);
  Words total{};
  for (int j = sweep.first; j < sweep.last; j++) {
    const i64 lo = sweep.lo[j], hi = sweep.hi[j];
    clear_stale(cells, lo, hi, sweep.stale_lo[j], sweep.stale_hi[j]);
    for (i64 at = lo; at < hi; at += LINE * WIDTH) {
      Words low[LINE], high[LINE];
      for (int k = 0; k < LINE; k++)
        low[k] = count % 2 ? load(from[0] + at + k * WIDTH) : Words{}, high[k] = low[k] >> 16;
      for (int s = count % 2; s < count; s += 2) {
        __builtin_prefetch(from[s] + at + ahead);
        for (int k = 0; k < LINE; k++) {
          const Words pair = load(from[s] + at + k * WIDTH) + load(from[s + 1] + at + k * WIDTH);
          low[k] += pair, high[k] += pair >> 16;
        }
      }
      __builtin_prefetch(cells + at + ahead);
      for (int k = 0; k < LINE; k++) {
        const auto share = __builtin_convertvector(Vector<int>(high[k]), Vector<float>) * scale - 0.01f;
        const Words rest = low[k] - Words(__builtin_convertvector(share, Vector<int>)) * p, sum = least(rest, rest - p);
        store(cells + at + k * WIDTH, sum);
        total = add_mod(total, sum, p);
      }
    }
  }
  return sum_lanes<u32>(total, sweep.modulus);
}

constexpr int PASS_SOURCES = 8;  // more pointers would not stay in registers

template <class T, bool CLEAR, int COUNT = PASS_SOURCES>
u32 add_pass_of(int count, const Sweep& sweep, const T* const* from) {
  if constexpr (COUNT > 1)
    if (count < COUNT) return add_pass_of<T, CLEAR, COUNT - 1>(count, sweep, from);
  return add_pass<T, COUNT, CLEAR>(sweep, from);
}

// Further passes take the new plane itself as their first source.
template <class T> u32 add_rows(const Sweep& sweep) {
  if (sweep.count > PASS_SOURCES && sweep.count <= MAX_LAZY_SOURCES && sweep.modulus >= MIN_LAZY_MODULUS)
    return add_lazily(sweep);
  u32 total = 0;
  for (int next = 0; next < sweep.count;) {
    const bool again = next > 0;
    const T* from[PASS_SOURCES] = {static_cast<const T*>(sweep.cells)};
    int count = again;
    while (count < PASS_SOURCES && next < sweep.count)
      from[count++] = static_cast<const T*>(sweep.sources[next++].cells);
    total = again ? add_pass_of<T, false>(count, sweep, from) : add_pass_of<T, true>(count, sweep, from);
  }
  return total;
}

// Shoup's product: the high word of value * quotient is floor(value * factor / p), or 1 less.
inline Words multiply(Words value, Words factor, Words quotient, Words p) {
  Pairs even = WIDENING_PRODUCT(Pairs(value), Pairs(quotient));
  Pairs odd = WIDENING_PRODUCT(Pairs(value) >> 32, Pairs(quotient) >> 32);
  const auto is_odd = Words(Pairs{} + (1ull << 32)) != 0;  // a constant, so this is one blend
  Words rest = value * factor - (is_odd ? Words(odd) : Words(even >> 32)) * p;
  return least(rest, rest - p);
}

void add_multiple(u32* to, const u32* from, int count, u32 factor, u32 quotient, u32 modulus) {
  const Words p = Words{} + modulus, factors = Words{} + factor, quotients = Words{} + quotient;
#pragma GCC unroll 2
  for (int i = 0; i < count; i += Lanes<u32>::count)
    store(to + i, add_mod(load(to + i), multiply(load(from + i), factors, quotients, p), p));
}

void scale_each(u32* values, const u32* factors, const u32* quotients, int count, u32 modulus) {
  for (int i = 0; i < count; i += Lanes<u32>::count)
    store(values + i, multiply(load(values + i), load(factors + i), load(quotients + i), Words{} + modulus));
}

// One endless row of a five-step model: the additions of add_pass without any bookkeeping.
u32 add_rate(u32* cells, int count, int repeats, u32 modulus) {
  const int length = count / 4 - 4 * Lanes<u32>::count, none[] = {EMPTY, -EMPTY};
  int bounds[] = {0, length};
  const u32* from[] = {cells + count / 4, cells + count / 4 + 1, cells + count / 2, cells + count / 2 + 2,
                       cells + 3 * (count / 4) + 1};
  const Sweep sweep{nullptr, 5, 0, 1, 0, 0, 1, bounds, bounds + 1, none, none + 1, cells, modulus};
  for (int i = 0; i < repeats; i++) add_pass<u32, 5, false>(sweep, from);
  return u32(length);
}

constexpr Simd loops(const char* name) {
  return Simd{name, VECTOR_BYTES, bound_rows, add_rows<u16>, add_rows<u32>, add_multiple, scale_each, add_rate};
}

}  // namespace
