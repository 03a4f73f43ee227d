#include "shape.hpp"

#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <BinTools.hxx>
#include <Bnd_Box.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_MapOfShape.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>
#include <TopoDS_Wire.hxx>
#include <limits>
#include <sstream>

namespace billet {
Owned share(const RawShape &shape) { return std::make_unique<RawShape>(shape); }

std::uint8_t kind(const RawShape &shape) { return shape.ShapeType(); }

std::int8_t sense(const RawShape &shape) {
  return shape.Orientation() == TopAbs_FORWARD ? 1 : shape.Orientation() == TopAbs_REVERSED ? -1 : 0;
}

std::size_t identity(const RawShape &shape) { return reinterpret_cast<std::size_t>(shape.TShape().get()); }

bool is_same(const RawShape &a, const RawShape &b) { return a.IsSame(b); }

Owned oriented(const RawShape &shape, bool forward) {
  return share(shape.Oriented(forward ? TopAbs_FORWARD : TopAbs_REVERSED));
}

List children(const RawShape &shape) {
  auto found = std::make_unique<std::vector<RawShape>>();
  for (TopoDS_Iterator child(shape); child.More(); child.Next())
    found->push_back(child.Value());
  return found;
}

List subshapes(const RawShape &shape, std::uint8_t kind, bool once) {
  auto found = std::make_unique<std::vector<RawShape>>();
  TopTools_MapOfShape seen;
  for (TopExp_Explorer part(shape, static_cast<TopAbs_ShapeEnum>(kind)); part.More(); part.Next())
    if (!once || seen.Add(part.Current()))
      found->push_back(part.Current());
  return found;
}

template <typename T> static Owned make(void (TopoDS_Builder::*maker)(T &) const) {
  T shape;
  (BRep_Builder().*maker)(shape);
  return own(shape);
}

Owned container(std::uint8_t kind) {
  switch (kind) {
  case TopAbs_SOLID:
    return make(&TopoDS_Builder::MakeSolid);
  case TopAbs_SHELL:
    return make(&TopoDS_Builder::MakeShell);
  case TopAbs_WIRE:
    return make(&TopoDS_Builder::MakeWire);
  default:
    return make(&TopoDS_Builder::MakeCompound);
  }
}

Owned emptied(const RawShape &shape) { return own(shape.EmptyCopied()); }

void add(RawShape &parent, const RawShape &child) { BRep_Builder().Add(parent, child); }

void mark_closed(RawShape &shape) { shape.Closed(BRep_Tool::IsClosed(shape)); }

Owned copied(const RawShape &shape) { return own(BRepBuilderAPI_Copy(shape, true, false).Shape()); }

Owned transformed(const RawShape &shape, const std::array<double, 12> &m) {
  gp_Trsf move;
  move.SetValues(m[0], m[1], m[2], m[3], m[4], m[5], m[6], m[7], m[8], m[9], m[10], m[11]);
  return own(BRepBuilderAPI_Transform(shape, move, true).Shape());
}

std::array<double, 6> loose_bounds(const RawShape &shape) {
  Bnd_Box box;
  BRepBndLib::Add(shape, box, false);
  const double far = std::numeric_limits<double>::infinity();
  std::array<double, 6> b{far, far, far, -far, -far, -far};
  if (!box.IsVoid())
    box.Get(b[0], b[1], b[2], b[3], b[4], b[5]);
  return b;
}

double tolerance(const RawShape &shape) { return BRep_Tool::MaxTolerance(shape, TopAbs_VERTEX); }

std::unique_ptr<std::string> to_bytes(const RawShape &shape) {
  std::ostringstream out;
  BinTools::Write(shape, out, false, false, BinTools_FormatVersion_VERSION_3);
  return std::make_unique<std::string>(out.str());
}

Owned from_text(rust::Slice<const std::uint8_t> text) {
  std::istringstream in(std::string(text.begin(), text.end()));
  // The reader does not look at the stream, and would go on for ever at the end of a damaged one.
  in.exceptions(std::ios::failbit | std::ios::badbit);
  TopoDS_Shape shape;
  BRepTools::Read(shape, in, BRep_Builder());
  return own(shape);
}

Owned from_bytes(rust::Slice<const std::uint8_t> bytes) {
  std::istringstream in(std::string(bytes.begin(), bytes.end()));
  TopoDS_Shape shape;
  BinTools::Read(shape, in);
  return own(shape);
}
} // namespace billet
