#include "engine/core/interruption.h"

#include <atomic>

namespace epidis {
namespace {

std::atomic<bool> interrupted = false;
std::atomic<int> postponements = 0;

void interrupt() { interrupted = true; }

}  // namespace

InterruptOn::InterruptOn(const std::stop_token& stop) : callback_(std::in_place, stop, &interrupt) {}

InterruptOn::~InterruptOn() {
  callback_.reset();
  interrupted = false;
}

Uninterrupted::Uninterrupted() { ++postponements; }

Uninterrupted::~Uninterrupted() { --postponements; }

bool interruption_requested() { return interrupted.load(std::memory_order_relaxed); }

void check_interruption() {
  if (interruption_requested() && postponements == 0) throw Interrupted();
}

}  // namespace epidis
