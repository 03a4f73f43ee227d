#include "operations.hpp"

#include <BOPAlgo_BOP.hxx>
#include <BOPAlgo_Builder.hxx>
#include <BOPAlgo_BuilderSolid.hxx>
#include <BOPTools_AlgoTools.hxx>
#include <BRepTools_History.hxx>
#include <IntTools_Context.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopoDS.hxx>
#include <sstream>

#include "outcome.hpp"

namespace billet {
static void require_success(const BOPAlgo_Options &algorithm) {
  if (!algorithm.HasErrors())
    return;
  std::ostringstream report;
  algorithm.DumpErrors(report);
  throw std::runtime_error(report.str());
}

static List perform(BOPAlgo_Builder &builder, const RawShape &tracked, double fuzz) {
  builder.SetNonDestructive(true);
  builder.SetRunParallel(true);
  builder.SetCheckInverted(false);
  builder.SetToFillHistory(false);
  builder.SetFuzzyValue(fuzz);
  builder.Perform();
  require_success(builder);
  const Handle(IntTools_Context) context = builder.Context();
  return outcome(builder.Shape(), tracked, [&](const RawShape &shape) {
    const TopTools_ListOfShape *found = builder.Images().Seek(shape);
    if (found == nullptr)
      return or_itself(shape, {});
    TopTools_ListOfShape images = *found;
    for (RawShape &image : images)
      if (shape.ShapeType() == TopAbs_FACE && BOPTools_AlgoTools::IsSplitToReverse(image, shape, context))
        image.Reverse();
    return images;
  });
}

List split(const RawShape &operands, const RawShape &tracked, double fuzz) {
  BOPAlgo_Builder builder;
  builder.SetArguments(members(operands));
  return perform(builder, tracked, fuzz);
}

List boolean(std::uint8_t operation, const RawShape &body, const RawShape &tools, const RawShape &tracked, double fuzz) {
  BOPAlgo_BOP builder;
  builder.AddArgument(body);
  builder.SetTools(members(tools));
  builder.SetOperation(std::array{BOPAlgo_FUSE, BOPAlgo_CUT, BOPAlgo_COMMON}.at(operation));
  return perform(builder, tracked, fuzz);
}

List unify(const RawShape &shape, const RawShape &tracked, const RawShape &kept, bool edges) {
  ShapeUpgrade_UnifySameDomain unifier(shape, edges, true, false);
  for (const RawShape &border : members(kept))
    unifier.KeepShape(border);
  unifier.Build();
  return outcome(unifier.Shape(), tracked,
                 [&](const RawShape &face) { return or_itself(face, unifier.History()->Modified(face)); });
}

Owned enclose(const RawShape &faces) {
  BOPAlgo_BuilderSolid builder;
  builder.SetShapes(members(faces));
  builder.SetAvoidInternalShapes(true);
  builder.Perform();
  require_success(builder);
  return own(compound(builder.Areas()));
}
} // namespace billet
