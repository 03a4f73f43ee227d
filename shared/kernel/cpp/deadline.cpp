#include "deadline.hpp"

#include <chrono>
#include <cmath>

namespace billet {
namespace {
thread_local double deadline = INFINITY;

double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

// It is asked from the kernel's other threads too, and so has its own copy of the deadline.
class Stopwatch : public Message_ProgressIndicator {
  const double end = deadline;

  Standard_Boolean UserBreak() override { return now() >= end; }
  void Show(const Message_ProgressScope &, Standard_Boolean) override {}
};
} // namespace

void set_patience(double seconds) { deadline = now() + seconds; }

Handle(Message_ProgressIndicator) stopwatch() { return std::isfinite(deadline) ? new Stopwatch : nullptr; }
} // namespace billet
