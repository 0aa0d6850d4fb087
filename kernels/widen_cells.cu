// From a dense box to one with twice the lanes. The host puts dense.h in front; cpu/base_extension.cpp has the method.

constexpr int MOST_NARROW_LANES = 16;

// A thread for each cell of a row, blockIdx.y for the plane. Lane 0 is only copied, so that it checks the others. For
// each lane, `factors` has a row of `lanes`: in a narrow one the inverse of M / p first, and in a further one -M and
// then each M / p_i.
extern "C" __global__ void __launch_bounds__(128)
    widen_cells(const u32* narrow, u32* wide, const u32* moduli, const u32* factors, int lanes, int rows, int row_cells,
                i64 narrow_first, i64 narrow_plane, i64 narrow_row, i64 wide_first, i64 wide_plane, i64 wide_row) {
  const i64 thread = i64(blockIdx.x) * blockDim.x + threadIdx.x, j = thread / row_cells, k = thread % row_cells;
  if (j >= rows) return;
  const u32* const from = narrow + narrow_first + blockIdx.y * narrow_plane + j * narrow_row + k * lanes;
  u32* const to = wide + wide_first + blockIdx.y * wide_plane + j * wide_row + k * 2 * lanes;

  u32 scaled[MOST_NARROW_LANES] = {}, any = 0;
  u64 shares = 1 << 15;
  to[0] = from[0];
#pragma unroll
  for (int i = 1; i < MOST_NARROW_LANES; i++) {
    const u32 value = i < lanes ? to[i] = from[i] : 0;
    if (!value) continue;
    any |= scaled[i] = u32(u64(value) * factors[i * lanes] % moduli[i]);
    shares += (u64(scaled[i]) << 16) / moduli[i];
  }
  scaled[0] = u32(shares >> 16);
#pragma unroll 1
  for (int q = lanes; q < 2 * lanes; q++) {
    u64 low = 0, high = 0;
#pragma unroll
    for (int i = 0; i < MOST_NARROW_LANES; i++) {
      const u64 product = any && i < lanes ? u64(scaled[i]) * factors[q * lanes + i] : 0;
      low += u32(product), high += product >> 32;
    }
    to[q] = any ? u32(((high % moduli[q] << 32) + low) % moduli[q]) : 0;
  }
}
