// With M the product of the base, and y_i = x (M / p_i)^-1 modulo p_i, the number x is M (sum of y_i / p_i - k).
// As x / M is small, k is that sum rounded, and a few bits of each share decide it.
#include "base_extension.h"

#include <algorithm>

#include "field.h"

namespace {

constexpr int BLOCK = 512;  // numbers; their arrays stay in the first cache
constexpr int SHARE_BITS = 16;

}  // namespace

BaseExtension::BaseExtension(const std::vector<u32>& base, const std::vector<u32>& further, const Simd& simd)
    : base(base), further(further), loops(simd.wide) {
  auto product_modulo = [&](u32 prime) {
    u64 product = 1;
    for (u32 other : base) product = other == prime ? product : product * other % prime;
    return product;
  };
  for (u32 prime : base) inverses.push_back(prime - Field(prime).negated_inverse(u32(product_modulo(prime))));
  for (u32 prime : further) {  // M / p_i is the product of the primes before p_i, times that of those after it
    const size_t first = cofactors.size();
    u64 before = 1, after = 1;
    for (u32 other : base) cofactors.push_back(u32(before)), before = before * other % prime;
    for (size_t i = base.size(); i-- > 0; after = after * base[i] % prime)
      cofactors[first + i] = u32(cofactors[first + i] * after % prime);
    cofactors.push_back(u32(prime - before));
  }
}

void BaseExtension::extend(const u32* const* known, u32* const* found, int width, i64 first, i64 last) const {
  const size_t terms = base.size() + 1;
  std::vector<u32> quotients, sums(further.size() * BLOCK);
  for (size_t k = 0; k < cofactors.size(); k++) quotients.push_back(Field(further[k / terms]).quotient(cofactors[k]));
  alignas(MAX_VECTOR_BYTES) u32 apart[BLOCK] = {}, scaled[BLOCK];
  auto add_to_sums = [&](size_t i) {
    for (size_t q = 0; q < further.size(); q++)
      loops.add_multiple(&sums[q * BLOCK], scaled, BLOCK, cofactors[q * terms + i], quotients[q * terms + i],
                         further[q]);
  };
  for (i64 at = first; at < last; at += BLOCK) {
    const int count = int(least<i64>(BLOCK, last - at));
    int shares[BLOCK] = {};
    std::fill(sums.begin(), sums.end(), 0);
    for (size_t i = 0; i < base.size(); i++) {
      const u32* const from = known[i] + at * width;
      if (width == 1)
        std::copy_n(from, count, apart);
      else
        for (int k = 0; k < count; k++) apart[k] = from[2 * k];
      std::fill_n(scaled, BLOCK, 0);
      loops.add_multiple(scaled, apart, BLOCK, inverses[i], Field(base[i]).quotient(inverses[i]), base[i]);
      const float unit = float(1 << SHARE_BITS) / float(base[i]);
      for (int k = 0; k < BLOCK; k++) shares[k] += int(float(int(scaled[k])) * unit);
      if (at + 2 * BLOCK <= last)  // there are too many streams for the hardware to follow
        for (int k = BLOCK * width; k < 2 * BLOCK * width; k += 16) __builtin_prefetch(from + k, 0, 2);
      add_to_sums(i);
    }
    for (int k = 0; k < BLOCK; k++) scaled[k] = u32(shares[k] + (1 << (SHARE_BITS - 1))) >> SHARE_BITS;
    add_to_sums(base.size());
    for (size_t q = 0; q < further.size(); q++)
      for (int k = 0; k < count; k++) found[q][(at + k) * width] = sums[q * BLOCK + size_t(k)];
  }
}
