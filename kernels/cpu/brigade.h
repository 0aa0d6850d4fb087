// Threads share blocks of steps as a bucket brigade does. The first begins each block; one that is free takes over the
// block of the thread before it. So each tends to keep to one stretch of the grid, and a slower core gets a shorter
// one.
#pragma once
#include <atomic>
#include <thread>
#include <vector>

#include "simd.h"

class Brigade {
 public:
  static constexpr int NO_BLOCK = -1;

  Brigade(size_t threads, int blocks, const std::atomic<bool>& halted, const std::atomic<bool>& cancelled)
      : posts(threads), blocks(blocks), halted(halted), cancelled(cancelled) {}

  // Waits for a block, unless there are no more.
  int next_block(size_t thread) {
    std::atomic<int>& post = posts[thread].state;
    int block = thread == 0 && begun < blocks && !halted ? begun++ : NO_BLOCK;
    if (thread > 0) {
      post = FREE;
      while (post == FREE && posts[thread - 1].state != RETIRED && !cancelled) std::this_thread::yield();
      block = most(NO_BLOCK, post.load());
    }
    post = block == NO_BLOCK ? RETIRED : BUSY;
    return block;
  }

  // Gives the block away if the next thread is free.
  bool hands_over(size_t thread, int block) {
    if (thread + 1 == posts.size() || posts[thread + 1].state != FREE) return false;
    posts[thread + 1].state = block;
    return true;
  }

  int blocks_begun() const { return begun; }

 private:
  static constexpr int BUSY = -2, FREE = -3, RETIRED = -4;  // or a block that is handed over
  struct alignas(CACHE_LINE) Post {
    std::atomic<int> state{BUSY};
  };

  std::vector<Post> posts;
  const int blocks;
  int begun = 0;
  const std::atomic<bool>&halted, &cancelled;
};
