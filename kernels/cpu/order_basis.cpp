#include "order_basis.h"

#include <algorithm>
#include <cstring>

namespace {

constexpr int SLACK = MAX_VECTOR_BYTES / sizeof(u32);

struct Field {
  u32 p;
  u64 reciprocal;
  explicit Field(u32 p) : p(p), reciprocal(~0ull / p) {}

  u32 quotient(u32 factor) const { return u32(factor * reciprocal >> 32); }
  u32 times(u32 value, u32 factor, u32 quotient) const {
    u32 rest = value * factor - u32(u64(value) * quotient >> 32) * p;
    return least(rest, rest - p);
  }
  u32 negated_inverse(u32 value) const {
    int s = 0, next = 1;
    for (u32 a = p, b = value; b > 1;) {
      u32 q = a / b, rest = a % b;
      int following = s - int(q) * next;
      a = b, b = rest, s = next, next = following;
    }
    return next < 0 ? u32(-next) : p - u32(next);
  }
};

}  // namespace

// Beckermann and Labahn's iteration. For each condition, the row of least degree that fails it mends the others and
// is then multiplied by t, or by t - k. Cost: count length^2 / 2 products, and as many again for the coefficients.
Approximant least_approximant(const u32* rows, int count, int length, u32 p, bool at_points, bool with_coefficients,
                              const Simd& simd) {
  const Field field(p);
  const size_t pitch = size_t(length + 2 * SLACK) / SLACK * SLACK;
  std::vector<u32> storage(size_t(count) * pitch + SLACK);
  u32* const aligned = storage.data() + (-reinterpret_cast<size_t>(storage.data()) / sizeof(u32)) % SLACK;
  std::vector<u32*> residuals;
  std::vector<std::vector<u32>> basis(size_t(with_coefficients ? count : 0));
  std::vector<int> degrees(size_t(count), 0);
  for (int i = 0; i < count; i++) {
    residuals.push_back(aligned + i * pitch);
    std::copy_n(rows + size_t(i) * length, length, residuals[i]);
    if (with_coefficients) basis[i].resize(size_t(count + SLACK)), basis[i][i] = 1;
  }
  std::vector<u32> distances(at_points ? pitch : 0), quotients(distances.size());
  for (size_t d = 0; d < distances.size(); d++) distances[d] = u32(d % p), quotients[d] = field.quotient(distances[d]);

  for (int k = 0; k < length; k++) {
    int pivot = -1;
    for (int i = 0; i < count; i++)
      if (residuals[i][k] && (pivot < 0 || degrees[i] < degrees[pivot])) pivot = i;
    if (pivot < 0) continue;
    u32* const source = residuals[pivot];
    const u32 inverse = field.negated_inverse(source[k]), inverse_quotient = field.quotient(inverse);
    // Entries before k are zero, so starting at a whole vector changes nothing and keeps the loads aligned.
    const int from = k & -(simd.bytes / int(sizeof(u32))), used = (degrees[pivot] + 1) * count;
    for (int i = 0; i < count; i++) {
      if (i == pivot || !residuals[i][k]) continue;
      const u32 factor = field.times(residuals[i][k], inverse, inverse_quotient), quotient = field.quotient(factor);
      simd.add_multiple(residuals[i] + from, source + from, length - from, factor, quotient, p);
      if (with_coefficients) simd.add_multiple(basis[i].data(), basis[pivot].data(), used, factor, quotient, p);
    }
    if (at_points) {
      simd.scale_each(source + k, distances.data(), quotients.data(), length - k, p);
    } else {
      std::memmove(source + k + 1, source + k, size_t(length - k - 1) * sizeof(u32));
      source[k] = 0;
    }
    degrees[pivot]++;
    if (with_coefficients) {
      std::vector<u32>& row = basis[pivot];
      row.insert(row.begin(), size_t(count), 0);
      const u32 point = (p - u32(k) % p) % p;
      if (at_points && point) {
        const std::vector<u32> old(row.begin() + count, row.end());
        simd.add_multiple(row.data(), old.data(), used, point, field.quotient(point), p);
      }
    }
  }

  const size_t best = size_t(std::min_element(degrees.begin(), degrees.end()) - degrees.begin());
  Approximant result{degrees[best], {}};
  if (with_coefficients) result.coefficients.assign(basis[best].begin(), basis[best].end() - SLACK);
  return result;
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
    simd.add_multiple(product.data() + k, padded.data(), length - k, first[k], field.quotient(first[k]), p);
  product.resize(size_t(length));
  return product;
}
