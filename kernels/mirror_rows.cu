// A box that is symmetric in its first two axes is added up on one side of their diagonal. The host puts dense.h in
// front.

// Copies rows onto their mirror images: a block for each pair (from, to) of addresses, in quads. `pairs` has gridDim.x
// of them for each phase, filled up with (0, 0).
extern "C" __global__ void __launch_bounds__(128)
    mirror_rows(const Clock* clock, u32* cells, const u32* pairs, int row_quads) {
  const u32* const pair = pairs + 2 * (i64(clock->phase) * gridDim.x + blockIdx.x);
  if (pair[0] == pair[1]) return;
  const uint4* const from = reinterpret_cast<const uint4*>(cells) + pair[0];
  uint4* const to = reinterpret_cast<uint4*>(cells) + pair[1];
  for (int k = threadIdx.x; k < row_quads; k += blockDim.x) to[k] = from[k];
}
