// What every bridge shares: the shape type, conversions, and exceptions as errors.
#pragma once

#include <Standard_Failure.hxx>
#include <Standard_OutOfMemory.hxx>
#include <TopoDS_Shape.hxx>
#include <array>
#include <gp_Dir.hxx>
#include <gp_Pnt.hxx>
#include <gp_Vec.hxx>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>
#include <vector>

#include "rust/cxx.h"

namespace rust::behavior {
// Open CASCADE's exceptions do not derive from std::exception, which is all that cxx catches by itself.
// The bridges throw runtime_error where an algorithm says that it has no result. `src/error.rs` reads the marks.
template <typename Try, typename Fail> static void trycatch(Try &&call, Fail &&fail) noexcept try {
  call();
} catch (const Standard_OutOfMemory &) {
  fail("[memory]");
} catch (const std::bad_alloc &) {
  fail("[memory]");
} catch (const std::runtime_error &error) {
  fail(("[declined]" + std::string(error.what())).c_str());
} catch (const Standard_Failure &failure) {
  const std::string message = failure.GetMessageString();
  fail(message.empty() ? failure.DynamicType()->Name() : message.c_str());
} catch (const std::exception &error) {
  fail(error.what());
} catch (...) {
  fail("unknown exception");
}
} // namespace rust::behavior

namespace billet {
using RawShape = TopoDS_Shape;
using Owned = std::unique_ptr<RawShape>;
using List = std::unique_ptr<std::vector<RawShape>>;
using Xyz = std::array<double, 3>;

inline gp_Pnt point(const Xyz &p) { return {p[0], p[1], p[2]}; }
inline gp_Vec vector(const Xyz &v) { return {v[0], v[1], v[2]}; }
inline gp_Dir direction(const Xyz &d) { return {d[0], d[1], d[2]}; }
template <typename T> Xyz xyz(const T &value) { return {value.X(), value.Y(), value.Z()}; }

inline Owned own(const TopoDS_Shape &shape) {
  if (shape.IsNull())
    throw std::runtime_error("the operation gave no shape");
  return std::make_unique<RawShape>(shape);
}

template <typename Shapes> List list(const Shapes &shapes) {
  auto found = std::make_unique<std::vector<RawShape>>();
  for (const TopoDS_Shape &shape : shapes)
    found->push_back(shape);
  return found;
}
} // namespace billet
