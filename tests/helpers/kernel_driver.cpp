// Runs the kernels outside Python, for the sanitizers. Reads a modulus, a thread count, whether to mirror,
// a packed plan and its weights a line.
#include <cstdlib>
#include <iostream>

#include "base_extension.h"
#include "order_basis.h"
#include "walker.h"

extern const Simd VARIANT;

// An approximant of the terms and their shifts must make the sum vanish, in both forms.
void check_order_basis(const std::vector<u32>& terms, u32 p) {
  const int count = 3, length = int(terms.size()) - count;
  if (length < 1) return;
  std::vector<u32> rows;
  for (int i = 0; i < count; i++) rows.insert(rows.end(), terms.begin() + i, terms.begin() + i + length);
  for (bool at_points : {false, true}) {
    const Approximant found = least_approximant(rows.data(), count, length, p, at_points, true, VARIANT);
    for (int n = 0; n < length; n++) {
      u64 sum = 0, power = 1;
      for (int j = 0; j <= found.degree && (at_points || j <= n); j++, power = at_points ? power * n % p : 1)
        for (int i = 0; i < count; i++)
          sum += found.coefficients[j * count + i] * power % p * rows[i * length + n - (at_points ? 0 : j)] % p;
      if (sum % p) std::abort();
    }
  }
  if (multiply_series(terms.data(), terms.data(), length, p, VARIANT)[0] != u64(terms[0]) * terms[0] % p) std::abort();
  std::vector<u32> unrolled(terms.begin(), terms.end()), weights(size_t(length) * 5, 1);
  if (unroll_recurrence(weights.data(), 4, unrolled.data(), count, count + length, p) != count + length) std::abort();
}

// Small numbers of both signs, from two primes to a third.
void check_base_extension(size_t count) {
  const std::vector<u32> primes{2147483647, 2147483629, 2147483587};
  std::vector<u32> residues[3], found(count);
  for (int i = 0; i < 3; i++)
    for (size_t k = 0; k < count; k++)
      residues[i].push_back(u32(((i64(k) - 300) * 1000000007 % primes[i] + primes[i]) % primes[i]));
  const u32* known[] = {residues[0].data(), residues[1].data()};
  u32* wanted = found.data();
  BaseExtension({primes[0], primes[1]}, {primes[2]}, VARIANT).extend(known, &wanted, 1, 0, i64(count));
  if (found != residues[2]) std::abort();
}

int main() {
  for (size_t count : {0, 1, 512, 1500}) check_base_extension(count);
  u32 modulus;
  for (int threads, mirrored, size; std::cin >> modulus >> threads >> mirrored >> size;) {
    std::vector<int> packed(size);
    for (int& value : packed) std::cin >> value;
    std::vector<u32> weights(reinterpret_cast<const Plan*>(packed.data())->rules.weighted);
    for (u32& weight : weights) std::cin >> weight;
    // The second half starts from a snapshot, as after a checkpoint.
    std::vector<u32> moduli{modulus};
    const bool is_plain = weights.empty() && !has_rules(*reinterpret_cast<const Plan*>(packed.data()));
    if (is_plain && !is_narrow(modulus) && threads > 1) moduli.push_back(2147483629);
    Walker first(packed, moduli, VARIANT, weights, mirrored), second(packed, moduli, VARIANT, weights, mirrored);
    first.advance(first.plan.terms / 2, threads, 3);
    Snapshot grid{};
    first.take_snapshot(grid, true);
    std::vector<int> rows(grid.row_ints);
    std::vector<u32> values(grid.value_count);
    grid.rows = rows.data(), grid.values = values.data();
    first.take_snapshot(grid, true);
    second.restore(first.length(), grid);
    second.totals = first.totals, second.tallies = first.tallies;
    second.advance(second.plan.terms, threads, 2);
    std::vector<u32> terms;
    for (size_t n = 0; n < second.totals.size(); n += moduli.size()) terms.push_back(second.totals[n]);
    for (u32 term : second.tallies.empty() ? terms : second.tallies) std::cout << term << ' ';
    std::cout << '\n';
    check_order_basis(terms, modulus);
  }
}
