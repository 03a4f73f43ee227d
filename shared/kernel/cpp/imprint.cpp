#include "imprint.hpp"

#include <BOPAlgo_Builder.hxx>
#include <BOPDS_DS.hxx>
#include <BOPTools_AlgoTools.hxx>
#include <BRepAdaptor_Curve.hxx>
#include <BRepAdaptor_Surface.hxx>
#include <BRepLib.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

#include "outcome.hpp"

namespace billet {
namespace {
bool has_free_edge(const RawShape &face) {
  for (TopExp_Explorer edge(face, TopAbs_EDGE); edge.More(); edge.Next()) {
    const GeomAbs_CurveType type = BRepAdaptor_Curve(TopoDS::Edge(edge.Current())).GetType();
    if (type != GeomAbs_Line && type != GeomAbs_Circle)
      return true;
  }
  return false;
}

// Measures gaps only on curved faces with free-form edges, since lines and circles lie on their faces exactly.
class FaceBuilder : public BOPAlgo_Builder {
  void PostTreat(const Message_ProgressRange &) override {
    TopTools_IndexedMapOfShape given;
    for (int i = 0; i < myDS->NbSourceShapes(); ++i)
      given.Add(myDS->Shape(i));
    TopTools_ListOfShape rough;
    for (TopExp_Explorer faces(myShape, TopAbs_FACE); faces.More(); faces.Next()) {
      const TopoDS_Face &face = TopoDS::Face(faces.Current());
      if (given.Contains(face))
        continue;
      if (BRepAdaptor_Surface(face, false).GetType() != GeomAbs_Plane) {
        if (has_free_edge(face))
          rough.Append(face);
        continue;
      }
      // A curve in a plane is otherwise projected anew each time that it is asked for.
      for (TopExp_Explorer edge(face, TopAbs_EDGE); edge.More(); edge.Next())
        if (!given.Contains(edge.Current()))
          BRepLib::BuildPCurveForEdgeOnPlane(TopoDS::Edge(edge.Current()), face);
    }
    BOPTools_AlgoTools::CorrectTolerances(compound(rough), given, 0.05, myRunParallel);
    BOPTools_AlgoTools::CorrectShapeTolerances(myShape, given, false);
  }
};
} // namespace

List imprint(const RawShape &own, const RawShape &tools, double fuzz) {
  FaceBuilder builder;
  builder.AddArgument(own);
  builder.AddArgument(tools);
  TopTools_ListOfShape faces = members(own), more = members(tools);
  faces.Append(more);
  return perform(builder, compound(faces), fuzz);
}
} // namespace billet
