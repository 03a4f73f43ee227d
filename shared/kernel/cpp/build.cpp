#include "build.hpp"

#include <BRepBuilderAPI_MakeEdge.hxx>
#include <BRepBuilderAPI_MakeVertex.hxx>
#include <BRepLib.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>
#include <BRepPrimAPI_MakeSphere.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <GC_MakeArcOfCircle.hxx>
#include <Geom_Plane.hxx>
#include <Geom_TrimmedCurve.hxx>
#include <Precision.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <gp_Circ.hxx>

#include "shape.hpp"

namespace billet {
Owned make_vertex(const Xyz &at) { return own(BRepBuilderAPI_MakeVertex(point(at)).Shape()); }

Owned make_line(const RawShape &from, const RawShape &to) {
  return own(BRepBuilderAPI_MakeEdge(TopoDS::Vertex(from), TopoDS::Vertex(to)).Shape());
}

Owned make_arc(const RawShape &from, const Xyz &through, const RawShape &to) {
  const TopoDS_Vertex &first = TopoDS::Vertex(from), &last = TopoDS::Vertex(to);
  const GC_MakeArcOfCircle made(BRep_Tool::Pnt(first), point(through), BRep_Tool::Pnt(last));
  if (!made.IsDone())
    throw std::runtime_error("no arc passes through these three points");
  const Handle(Geom_TrimmedCurve) &arc = made.Value();
  return own(
      BRepBuilderAPI_MakeEdge(arc->BasisCurve(), first, last, arc->FirstParameter(), arc->LastParameter()).Shape());
}

Owned make_circle(const Xyz &center, const Xyz &normal, const Xyz &x_axis, double radius) {
  return own(BRepBuilderAPI_MakeEdge(gp_Circ({point(center), direction(normal), direction(x_axis)}, radius)).Shape());
}

Owned make_plane(const Xyz &origin, const Xyz &normal, const Xyz &x_axis) {
  TopoDS_Face face;
  const Handle(Geom_Plane) plane = new Geom_Plane(gp_Ax3(point(origin), direction(normal), direction(x_axis)));
  BRep_Builder().MakeFace(face, plane, Precision::Confusion());
  return own(face);
}

Owned make_sphere(const Xyz &center, const Xyz &pole, const Xyz &seam, double radius) {
  return own(BRepPrimAPI_MakeSphere(gp_Ax2(point(center), direction(pole), direction(seam)), radius).Shape());
}

static List swept(BRepPrimAPI_MakeSweep &sweep, const RawShape &face) {
  List found = list(std::array{*own(sweep.Shape()), *own(sweep.FirstShape()), *own(sweep.LastShape())});
  // A curve in a plane is otherwise projected anew each time that it is asked for.
  const List faces = subshapes(sweep.Shape(), TopAbs_FACE, true);
  for (const RawShape &side : *faces)
    for (TopExp_Explorer edge(side, TopAbs_EDGE); edge.More(); edge.Next())
      BRepLib::BuildPCurveForEdgeOnPlane(TopoDS::Edge(edge.Current()), TopoDS::Face(side));
  const List edges = subshapes(face, TopAbs_EDGE, true);
  for (const RawShape &edge : *edges) {
    const TopTools_ListOfShape &sides = sweep.Generated(edge);
    found->push_back(sides.IsEmpty() || sides.First().IsNull() ? edge : sides.First());
  }
  return found;
}

List make_prism(const RawShape &face, const Xyz &along) {
  BRepPrimAPI_MakePrism sweep(face, vector(along), true);
  return swept(sweep, face);
}

List make_revolution(const RawShape &face, const Xyz &origin, const Xyz &axis, double angle) {
  BRepPrimAPI_MakeRevol sweep(face, gp_Ax1(point(origin), direction(axis)), angle, true);
  return swept(sweep, face);
}
} // namespace billet
