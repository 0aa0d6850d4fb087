// Vectors of VECTOR_BYTES, in the extension that GCC and Clang share.
#pragma once
#include "simd.h"

namespace {

template <class T> struct Lanes {
  typedef T Vector __attribute__((vector_size(VECTOR_BYTES)));
  static constexpr int count = VECTOR_BYTES / sizeof(T);
};
template <class T> using Vector = typename Lanes<T>::Vector;
using Halves = Vector<u16>;
using Words = Vector<u32>;
using Pairs = Vector<u64>;

template <class T> inline Vector<T> load(const T* from) {
  Vector<T> value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}
// Keeps a value in a register. The compiler would repeat an unaligned load for each use, and regroup sums until they
// spill.
template <class V> inline V settled(V value) {
#ifdef __AVX2__
  asm("" : "+v"(value));
#endif
  return value;
}
// Likewise for a pointer, which the compiler would keep in a vector's lane.
template <class T> inline const T* in_register(const T* pointer) {
  asm("" : "+r"(pointer));
  return pointer;
}
// The lanes of `low` from the second on, and then the first of `high`.
template <class T> inline Vector<T> one_lane_on(Vector<T> low, Vector<T> high) {
#ifdef BYTES_ON
  return Vector<T>(BYTES_ON(low, high, sizeof(T)));
#else
  Pairs later;
  for (int i = 0; i < Lanes<u64>::count; i++) later[i] = i + 1 < Lanes<u64>::count ? Pairs(low)[i + 1] : Pairs(high)[0];
  return Vector<T>(Pairs(low) >> 8 * sizeof(T) | later << (64 - 8 * sizeof(T)));
#endif
}
template <class T> inline void store(T* to, Vector<T> value) { __builtin_memcpy(to, &value, sizeof value); }

template <class T> inline Vector<T> lanes_of(const Moduli& moduli) {
  return load(reinterpret_cast<const T*>(moduli.lanes));
}

// Adds each lane to the sum of its modulus. There is only one of 16 bits.
template <class T> inline void add_lanes(Vector<T> values, int moduli, u64* sums) {
  const Pairs wide = sizeof(T) == 2 ? Pairs((Words(values) >> 16) + (Words(values) & 0xffff)) : Pairs(values);
  auto sum_of = [](Pairs lanes) {
    u64 sum = 0;
    for (int i = 0; i < Lanes<u64>::count; i++) sum += lanes[i];
    return sum;
  };
  if (moduli == 1)
    sums[0] += sum_of((wide & 0xffffffff) + (wide >> 32));
  else
    sums[0] += sum_of(wide & 0xffffffff), sums[1] += sum_of(wide >> 32);
}

}  // namespace
