#pragma once

#include <Message_ProgressIndicator.hxx>

namespace billet {
// For the Booleans of this thread. An infinite one is none.
void set_patience(double seconds);

// Tells an algorithm to give up when the patience has run out. Null if there is no limit.
Handle(Message_ProgressIndicator) stopwatch();
} // namespace billet
