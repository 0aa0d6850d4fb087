// The order of the work: which thread fills which planes, and when they are free again.
#include <algorithm>
#include <cstring>
#include <exception>
#include <stdexcept>
#include <thread>

#include "level.h"

namespace {

constexpr size_t SPARE_PLANES = 8;
constexpr int BLOCKS_A_THREAD = 256;  // whose levels exist at once. The threads wait for each other after so many.
constexpr int BURST = 8;              // slabs of one step in a row, which share most of their sources

Factor factor_of(u32 weight, u32 modulus) {
  if (!modulus) return Factor{};
  const i64 scaled = i64((u64(weight) << 32) % modulus);
  const u32 quotient = u32((u64(weight) << (is_narrow(modulus) ? 16 : 32)) / modulus);
  return Factor{weight, quotient, int(2 * scaled > modulus ? scaled - modulus : scaled)};
}

Multiplier multiplier_of(u32 modulus) {
  u32 inverse = modulus;  // right in 3 bits, and each of Newton's steps doubles them
  for (int i = 0; i < 4; i++) inverse *= 2 - modulus * inverse;
  return Multiplier{modulus, inverse, factor_of(1, modulus)};
}

}  // namespace

Moduli moduli_of(const std::vector<u32>& given) {
  const size_t count = given.size();
  const bool all_wide = std::all_of(given.begin(), given.end(), [](u32 p) { return p && !is_narrow(p); });
  if (count != 1 && !(count == MAX_MODULI && all_wide))
    throw std::invalid_argument("a walker takes one modulus, or two wide ones");
  Moduli moduli{int(count), {}, {}};
  std::copy(given.begin(), given.end(), moduli.each);
  for (size_t at = 0; at < sizeof moduli.lanes; at += sizeof(u32)) {
    const u32 lanes = is_narrow(given[0]) ? given[0] * 0x10001 : given[at / sizeof(u32) % count];
    std::memcpy(moduli.lanes + at, &lanes, sizeof lanes);
  }
  return moduli;
}

Walker::Walker(std::vector<int> ints, const std::vector<u32>& given, const Simd& simd, const std::vector<u32>& weights,
               bool mirrored)
    : packed(std::move(ints)),
      plan(*reinterpret_cast<const Plan*>(packed.data())),
      totals(size_t(plan.terms) * given.size()),
      tallies(size_t(plan.rules.tally ? tally_of(plan).count() : 0)),
      moduli(moduli_of(given)),
      modulus(given[0]),
      mirrored(mirrored),
      outer(plan.axes - 2),
      y(plan.axis[outer]),
      z(plan.axis[outer + 1]),
      shear(y.shear[outer + 1]),
      layout(plan, modulus, moduli.count),
      loops(is_narrow(modulus) ? simd.narrow : simd.wide),
      unbundled{plan.steps - plan.rules.weighted, 0, steps_of(plan), nullptr},
      weighted_steps(steps_of(plan) + unbundled.step_count * plan.axes),
      pool(layout, modulus != 0) {
  if (layout.cells() >= layout.most_cells) throw std::bad_alloc();
  change_moduli(given, weights);
  const int* next = cuts_of(plan) + 1 + 2 * *cuts_of(plan);
  for (int left = modulus ? *next++ : 0; left > 0; left--) {
    const Bundle bundle{next[0], next[1], next + 2, next + 2 + next[0] * plan.axes};
    next = bundle.offsets + 2 * bundle.offset_count;
    (bundle.offset_count ? bundles.emplace_back() : unbundled) = bundle;
  }
  for (const int* step = steps_of(plan); step < cuts_of(plan); step += plan.axes)
    if (!last_step || std::lexicographical_compare(last_step, last_step + outer, step, step + outer)) last_step = step;
  start();
}

void Walker::change_moduli(const std::vector<u32>& others, const std::vector<u32>& weights) {
  const Moduli changed = moduli_of(others);
  if (changed.count != moduli.count || is_narrow(others[0]) != is_narrow(modulus) || !others[0] != !modulus ||
      (modulus && int(weights.size()) != plan.rules.weighted) ||
      (moduli.count > 1 && (plan.rules.weighted || has_rules(plan))))
    throw std::invalid_argument("the moduli or the weights do not fit the plan");
  moduli = changed, modulus = others[0], multiplier = multiplier_of(modulus);
  factors.clear();
  for (int s = 0; s < plan.rules.weighted; s++) factors.push_back(factor_of(modulus ? weights[size_t(s)] : 0, modulus));
}

void Walker::advance(int length, int threads, int depth) {
  length = least(length, plan.terms - 1), depth = most(depth, 1);
  std::vector<Worker> workers(size_t(most(threads, 1)));
  const i64 most_steps = i64(BLOCKS_A_THREAD) * depth * i64(workers.size());
  while (reached < length && !paused && !cancelled)
    if (!take_steps(workers, int(least<i64>(length - reached, most_steps)), depth, paused) && !cancelled)
      take_steps(workers, 1, 1, cancelled);  // a snapshot needs trimmed rows

  for (const Worker& worker : workers) {
    for (Plane* plane : worker.spare) pool.give(plane);
    for (Plane* plane : worker.bundled) pool.give(plane);
    if (worker.draft) pool.erase(*worker.draft), pool.give(worker.draft);
    if (worker.draft && modulus) worker.tallies.add_to(tallies, modulus);
    work = Work{work.planes + worker.work.planes, work.rows + worker.work.rows, work.cells + worker.work.cells};
  }
}

// Blocks of `depth` steps follow each other along the first axis: a pipeline with no barrier. None is begun after
// `halted`. Tells whether the last step that was taken has trimmed its rows.
bool Walker::take_steps(std::vector<Worker>& workers, int steps, int depth, const std::atomic<bool>& halted) {
  std::vector<Level> levels(size_t(steps + 1));
  for (int i = 0; i <= steps; i++) {
    levels[size_t(i)].open(plan, reached + i);
    levels[size_t(i)].trimmed = !modulus || i == 0 || (steps - i) % layout.trim_every == 0;
  }
  levels[0].table = std::move(grid);
  levels[0].filled = levels[0].slabs();

  Brigade brigade(workers.size(), (steps + depth - 1) / depth, halted, cancelled);
  std::vector<std::exception_ptr> errors(workers.size());
  auto work_as = [&](size_t i) {
    try {
      run(workers[i], levels, brigade, i, depth);
    } catch (...) {
      errors[i] = std::current_exception();
      cancel();
    }
  };
  std::vector<std::thread> helpers;
  try {
    for (size_t i = 1; i < workers.size(); i++) helpers.emplace_back(work_as, i);
  } catch (const std::exception&) {  // fewer threads do the same work
  }
  work_as(0);
  for (std::thread& helper : helpers) helper.join();
  for (const std::exception_ptr& error : errors)
    if (error) std::rethrow_exception(error);

  if (cancelled) return false;
  Level& last = levels[size_t(least(steps, brigade.blocks_begun() * depth))];
  grid = std::move(last.table);
  reached = last.n;
  return last.trimmed;
}

// A wavefront: each step of a block fills a few slabs in turn, so it reads what the step before it has just written.
void Walker::run(Worker& worker, std::vector<Level>& levels, Brigade& brigade, size_t thread, int depth) {
  if (!worker.draft) {
    worker.tallies = new_sheet();
    worker.draft = pool.take();
    pool.erase(*worker.draft);
  }
  while (worker.bundled.size() < bundles.size()) worker.bundled.push_back(pool.take());
  worker.sweep_lo.resize(size_t(layout.bound_count())), worker.sweep_hi.resize(size_t(layout.bound_count()));
  for (int block; (block = brigade.next_block(thread)) != Brigade::NO_BLOCK;) {
    Level *const first = &levels[size_t(1 + block * depth)], *const last = least(first + depth - 1, &levels.back());
    bool moved = false;
    for (Level* level = first; !brigade.hands_over(thread, block);) {
      if (cancelled) return;
      for (int k = 0; k < BURST && try_slab(worker, level[-1], *level); k++) moved = true;
      if (level++ < last) continue;
      if (last->filled.load(std::memory_order_relaxed) == last->slabs()) {
        reached = last->n;
        break;
      }
      if (!moved) std::this_thread::yield();
      level = first, moved = false;
    }
  }
}

// Fills the next slab of `level`, and frees the slabs of `before` that no later one reads. False if there is no next
// slab, or its sources are not ready.
bool Walker::try_slab(Worker& worker, Level& before, Level& level) {
  const Axis& x = plan.axis[0];
  const int slab = level.filled.load(std::memory_order_relaxed), highest = (slab + 1) * x.stride - 1;
  if (slab == level.slabs()) return false;
  const bool closing = slab + 1 == level.slabs();
  const bool needs_all = closing || highest >= level.spans[0].safe;
  const int highest_read = most(highest, wall_of(x) - 1) + x.down;
  const int needed = needs_all ? before.slabs() : least(before.slabs(), highest_read / x.stride + 1);
  if (before.filled.load(std::memory_order_acquire) < needed) return false;

  if (slab == 0) level.table.assign(size_t(level.slabs() * level.slab_size), nullptr);
  for (i64 entry = slab * level.slab_size; entry < (slab + 1) * level.slab_size && !cancelled; entry++)
    fill_plane(worker, before, level, entry);

  const int lowest_read = highest + 1 < wall_of(x) ? 0 : highest + 1 - x.up;
  const int unused = closing ? before.slabs() : least(needed, lowest_read / x.stride);
  for (; before.released < unused; before.released++)
    for (i64 i = 0; i < before.slab_size; i++)
      if (Plane* plane = before.table[size_t(before.released * before.slab_size + i)]) {
        worker.spare.push_back(plane);
        if (worker.spare.size() > SPARE_PLANES) {
          pool.give(worker.spare.front());
          worker.spare.erase(worker.spare.begin());
        }
      }
  if (closing) {
    before.table = std::vector<Plane*>();
    for (int m = 0; modulus && m < moduli.count; m++)
      totals[size_t(level.n) * size_t(moduli.count) + size_t(m)] = u32(level.totals[m] % moduli.each[m]);
  }
  level.filled.store(slab + 1, std::memory_order_release);
  return true;
}
