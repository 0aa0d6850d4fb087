// The sums of a count whose steps have weights.
#pragma once
#include "product_loops.h"
#include "sum_loops.h"

namespace {

// For any modulus. Cost: 9 instructions a source and vector in 16 bits, and 13 in 32.
template <class T, int COUNT> struct ShoupSum : CellwiseSum<T, COUNT> {
  Vector<T> values[COUNT], quotients[COUNT];

  ShoupSum(const Factor* const* factors, const Multiplier&) {
    for (int i = 0; i < COUNT; i++)
      values[i] = Vector<T>{} + T(factors[i]->value), quotients[i] = Vector<T>{} + T(factors[i]->quotient);
  }
  Vector<T> operator()(const T* const* from, i64 at, Vector<T> p) const {
    Vector<T> sum = multiply(settled(load(from[0] + at)), values[0], quotients[0], p);
#pragma GCC unroll 8
    for (int i = 1; i < COUNT; i++)
      sum = add_mod(sum, multiply(settled(load(from[i] + at)), values[i], quotients[i], p), p);
    return sum;
  }
};

// For an odd modulus in 32 bits. The products are added in 64 bits, even and odd lanes apart, and reduced once as
// Montgomery does. A factor lies within p/2 of 0, so with a bias for the negative ones the sum is in [0, 4 p^2).
// Cost: 5 instructions a source and vector, and 13 for the reduction.
template <class T, int COUNT> struct MontgomerySum : CellwiseSum<T, COUNT> {
  Pairs values[COUNT], bias{}, inverse;

  MontgomerySum(const Factor* const* factors, const Multiplier& multiplier) : inverse(Pairs{} + multiplier.inverse) {
    for (int i = 0; i < COUNT; i++) {
      values[i] = Pairs{} + u32(factors[i]->scaled);
      bias += u64(most(0, -factors[i]->scaled)) * multiplier.modulus;
    }
  }
  Words operator()(const u32* const* from, i64 at, Words p) const {
    Pairs even = bias, odd = bias;
#pragma GCC unroll 8
    for (int i = 0; i < COUNT; i++) {
      const Pairs cells = settled(Pairs(load(from[i] + at)));
      even = settled(even + SIGNED_PRODUCT(cells, values[i]));
      odd = settled(odd + SIGNED_PRODUCT(cells >> 32, values[i]));
    }
    const Words high = high_halves(even, odd);
    const Words multiple = high_halves(WIDENING_PRODUCT(WIDENING_PRODUCT(even, inverse), Pairs(p)),
                                       WIDENING_PRODUCT(WIDENING_PRODUCT(odd, inverse), Pairs(p)));
    const Words difference = (COUNT <= 4 ? high : least(high, high - p)) - multiple;
    return least(difference, difference + p);
  }
};

template <template <class, int> class Sum, class T, int COUNT = WEIGHTED_SOURCES>
void weighted_pass(int count, const Sweep& sweep, const T* const* from, const Factor* const* factors,
                   const Multiplier& multiplier, bool is_last) {
  if constexpr (COUNT > 1)
    if (count < COUNT) return weighted_pass<Sum, T, COUNT - 1>(count, sweep, from, factors, multiplier, is_last);
  add_pass<T, COUNT>(sweep, from, Sum<T, COUNT>(factors, multiplier), is_last);
}

// For one modulus. The sources without a factor come first.
template <class T>
void add_weighted_rows(const Sweep& sweep, const Source* sources, int count, const Multiplier& multiplier) {
  const bool montgomery = sizeof(T) == 4 && multiplier.modulus % 2;
  int next = plain_sources(sources, count, multiplier.modulus);
  Sweep plain = sweep;
  plain.totals = nullptr;
  if (next) add_rows<T>(plain, sources, next);

  const T* from[WEIGHTED_SOURCES];
  const Factor* factors[WEIGHTED_SOURCES];
  while (next < count) {
    int taken = next > 0;
    from[0] = reinterpret_cast<const T*>(sweep.cells), factors[0] = &multiplier.one;
    for (; taken < WEIGHTED_SOURCES && next < count; taken++, next++) {
      from[taken] = static_cast<const T*>(sources[next].cells);
      factors[taken] = sources[next].factor ? sources[next].factor : &multiplier.one;
    }
    if constexpr (sizeof(T) == 4)
      if (montgomery) weighted_pass<MontgomerySum>(taken, sweep, from, factors, multiplier, next == count);
    if (!montgomery) weighted_pass<ShoupSum>(taken, sweep, from, factors, multiplier, next == count);
  }
}

}  // namespace
