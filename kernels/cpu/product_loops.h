// The loops of guessing: products modulo a prime.
#pragma once
#include "vectors.h"

namespace {

inline Halves high_product(Halves a, Halves b) { return HIGH_PRODUCT(a, b); }
inline Words high_halves(Pairs even, Pairs odd) {
#ifdef BLEND_ODD
  return BLEND_ODD(even >> 32, odd);
#endif
  const auto is_odd = Words(Pairs{} + (1ull << 32)) != 0;  // a constant, so this is one blend
  return is_odd ? Words(odd) : Words(even >> 32);
}
inline Words high_product(Words a, Words b) {
  return high_halves(WIDENING_PRODUCT(Pairs(a), Pairs(b)), WIDENING_PRODUCT(Pairs(a) >> 32, Pairs(b) >> 32));
}

// Shoup's product: the high half of value * quotient is floor(value * factor / p), or 1 less.
template <class V> inline V multiply(V value, V factor, V quotient, V p) {
  const V rest = value * factor - high_product(value, quotient) * p;
  return least(rest, rest - p);
}

template <class T>
void add_multiple(void* target, const void* source, int count, u32 factor, u32 quotient, u32 modulus) {
  T* const to = static_cast<T*>(target);
  const T* const from = static_cast<const T*>(source);
  const Vector<T> p = Vector<T>{} + T(modulus), factors = Vector<T>{} + T(factor),
                  quotients = Vector<T>{} + T(quotient);
#pragma GCC unroll 2
  for (int i = 0; i < count; i += Lanes<T>::count)
    store(to + i, add_mod(load(to + i), multiply(load(from + i), factors, quotients, p), p));
}

template <class T> void scale_each(void* values, const void* factors, const void* quotients, int count, u32 modulus) {
  for (int i = 0; i < count; i += Lanes<T>::count) {
    auto at = [i](const void* array) { return load(static_cast<const T*>(array) + i); };
    store(static_cast<T*>(values) + i, multiply(at(values), at(factors), at(quotients), Vector<T>{} + T(modulus)));
  }
}

}  // namespace
