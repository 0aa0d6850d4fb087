#include "order_basis.h"

#include <algorithm>
#include <cstring>

#include "field.h"

namespace {

constexpr int SLACK = MAX_VECTOR_BYTES / sizeof(u16);

// Euclid's algorithm would be a fifth of an order basis on 400 terms, and a survey keeps to one narrow prime.
u32 negated_inverse(const Field& field, u32 value) {
  if (!is_narrow(field.p)) return field.negated_inverse(value);
  thread_local std::vector<u16> known;
  if (known.size() != field.p) known.assign(field.p, 0);
  return known[value] ? known[value] : known[value] = u16(field.negated_inverse(value));
}

// Beckermann and Labahn's iteration. For each condition, the row of least degree that fails it mends the others and
// is then multiplied by t, or by t - k. Cost: count length^2 / 2 products, and as many again for the coefficients.
template <class T> Approximant order_basis(const u32* rows, int count, int length, u32 p, bool at_points,
                                           bool with_coefficients, const Simd& simd) {
  constexpr int SHORTER = 32 - 8 * sizeof(T);
  const Loops& loops = SHORTER ? simd.narrow : simd.wide;
  const Field field(p);
  const size_t pitch = size_t(length + 2 * SLACK) / SLACK * SLACK;
  std::vector<T> storage(size_t(count) * pitch + SLACK);
  T* const aligned = storage.data() + (-reinterpret_cast<size_t>(storage.data()) / sizeof(T)) % SLACK;
  std::vector<T*> residuals;
  std::vector<std::vector<T>> basis(size_t(with_coefficients ? count : 0));
  std::vector<int> degrees(size_t(count), 0);
  for (int i = 0; i < count; i++) {
    residuals.push_back(aligned + i * pitch);
    std::copy_n(rows + size_t(i) * length, length, residuals[i]);
    if (with_coefficients) basis[i].resize(size_t(count + SLACK)), basis[i][i] = 1;
  }
  std::vector<T> distances(at_points ? pitch : 0), quotients(distances.size());
  for (size_t d = 0; d < distances.size(); d++)
    distances[d] = T(d % p), quotients[d] = T(field.quotient(distances[d]) >> SHORTER);
  auto add_multiple = [&](T* to, const T* from, int entries, u32 factor) {
    loops.add_multiple(to, from, entries, factor, field.quotient(factor) >> SHORTER, p);
  };

  for (int k = 0; k < length; k++) {
    int pivot = -1;
    for (int i = 0; i < count; i++)
      if (residuals[i][k] && (pivot < 0 || degrees[i] < degrees[pivot])) pivot = i;
    if (pivot < 0) continue;
    T* const source = residuals[pivot];
    const u32 inverse = negated_inverse(field, source[k]), inverse_quotient = field.quotient(inverse);
    // Entries before k are zero, so starting at a whole vector changes nothing and keeps the loads aligned.
    const int from = k & -(simd.bytes / int(sizeof(T))), used = (degrees[pivot] + 1) * count;
    for (int i = 0; i < count; i++) {
      if (i == pivot || !residuals[i][k]) continue;
      const u32 factor = field.times(residuals[i][k], inverse, inverse_quotient);
      add_multiple(residuals[i] + from, source + from, length - from, factor);
      if (with_coefficients) add_multiple(basis[i].data(), basis[pivot].data(), used, factor);
    }
    if (at_points) {
      loops.scale_each(source + k, distances.data(), quotients.data(), length - k, p);
    } else {
      std::memmove(source + k + 1, source + k, size_t(length - k - 1) * sizeof(T));
      source[k] = 0;
    }
    degrees[pivot]++;
    if (with_coefficients) {
      std::vector<T>& row = basis[pivot];
      row.insert(row.begin(), size_t(count), 0);
      const u32 point = (p - u32(k) % p) % p;
      if (at_points && point) {
        const std::vector<T> old(row.begin() + count, row.end());
        add_multiple(row.data(), old.data(), used, point);
      }
    }
  }

  const size_t best = size_t(std::min_element(degrees.begin(), degrees.end()) - degrees.begin());
  Approximant result{degrees[best], {}};
  if (with_coefficients) result.coefficients.assign(basis[best].begin(), basis[best].end() - SLACK);
  return result;
}

}  // namespace

Approximant least_approximant(const u32* rows, int count, int length, u32 p, bool at_points, bool with_coefficients,
                              const Simd& simd) {
  return (is_narrow(p) ? order_basis<u16> : order_basis<u32>)(rows, count, length, p, at_points, with_coefficients,
                                                              simd);
}

int unroll_recurrence(const u32* weights, int order, u32* terms, int known, int length, u32 p) {
  const Field field(p);
  for (int n = known; n < length; n++, weights += order + 1) {
    if (!weights[order]) return n;
    u64 low = 0, high = 0;
    for (int i = most(0, order - n); i < order; i++) {
      const u64 product = u64(weights[i]) * terms[n - order + i];
      low += u32(product), high += product >> 32;
    }
    const u64 sum = (((high % p) << 32) % p + low) % p;
    terms[n] = u32(sum * field.negated_inverse(weights[order]) % p);
  }
  return length;
}

std::vector<u32> multiply_series(const u32* first, const u32* second, int length, u32 p, const Simd& simd) {
  const Field field(p);
  std::vector<u32> product(size_t(length + SLACK)), padded(product);
  std::copy_n(second, length, padded.begin());
  for (int k = 0; k < length; k++)
    simd.wide.add_multiple(product.data() + k, padded.data(), length - k, first[k], field.quotient(first[k]), p);
  product.resize(size_t(length));
  return product;
}
