#include "divide.hpp"

#include <BRepBuilderAPI_NurbsConvert.hxx>
#include <Precision.hxx>
#include <ShapeBuild_ReShape.hxx>
#include <ShapeFix.hxx>
#include <ShapeUpgrade_FaceDivide.hxx>
#include <ShapeUpgrade_SplitSurface.hxx>
#include <TColStd_HSequenceOfReal.hxx>
#include <TopoDS.hxx>

#include "billet-kernel/src/divide.rs.h"
#include "shape.hpp"

namespace billet {
namespace {
class Grid : public ShapeUpgrade_SplitSurface {
public:
  Grid(const Division &division, double skew) : division(division), skew(skew) {}

  void Compute(Standard_Boolean /*segment*/) override {
    cut(*myUSplitValues, division.along_u);
    cut(*myVSplitValues, division.along_v);
  }

private:
  void cut(TColStd_HSequenceOfReal &values, int pieces) const {
    const double first = values.First(), width = values.Last() - first;
    for (int i = 1; i < pieces; ++i)
      values.InsertBefore(values.Length(), first + width * (i + skew) / pieces);
  }

  Division division;
  double skew;
};

// The result, and then a compound of images for each face.
template <typename Image> List with_images(const RawShape &result, const std::vector<RawShape> &faces, Image image) {
  List found = list(std::array{*own(result)});
  for (const RawShape &face : faces) {
    RawShape images = *container(TopAbs_COMPOUND);
    const List pieces = subshapes(image(face), TopAbs_FACE, true);
    for (const RawShape &piece : *pieces)
      add(images, piece);
    found->push_back(images);
  }
  return found;
}
} // namespace

List divide(const RawShape &shape, rust::Slice<const Division> divisions, double skew) {
  const List faces = subshapes(shape, TopAbs_FACE, true);
  const Handle(ShapeBuild_ReShape) changes = new ShapeBuild_ReShape;
  for (const Division &division : divisions) {
    const RawShape face = changes->Apply(faces->at(division.face)).Oriented(TopAbs_FORWARD);
    ShapeUpgrade_FaceDivide divider(TopoDS::Face(face));
    divider.SetContext(changes);
    divider.SetPrecision(Precision::Confusion());
    divider.SetMaxTolerance(tolerance(shape));
    divider.SetSplitSurfaceTool(new Grid(division, skew));
    if (divider.SplitSurface())
      changes->Replace(face, divider.Result());
  }
  const RawShape result = changes->Apply(shape);
  ShapeFix::SameParameter(result, false);
  return with_images(result, *faces, [&](const RawShape &face) { return changes->Apply(face); });
}

List as_splines(const RawShape &shape) {
  BRepBuilderAPI_NurbsConvert converter(shape, true);
  const RawShape result = converter.Shape();
  return with_images(result, *subshapes(result, TopAbs_FACE, true), [](const RawShape &face) { return face; });
}
} // namespace billet
