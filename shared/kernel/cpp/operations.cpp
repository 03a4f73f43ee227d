#include "operations.hpp"

#include <BOPAlgo_BOP.hxx>
#include <BOPAlgo_Builder.hxx>
#include <BOPAlgo_BuilderSolid.hxx>
#include <BOPTools_AlgoTools.hxx>
#include <BRepFilletAPI_MakeChamfer.hxx>
#include <BRepFilletAPI_MakeFillet.hxx>
#include <BRepTools_History.hxx>
#include <IntTools_Context.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopoDS.hxx>
#include <sstream>

#include "shape.hpp"

namespace billet {
template <typename Shapes> static RawShape compound(const Shapes &shapes) {
  RawShape all = *container(TopAbs_COMPOUND);
  for (const RawShape &shape : shapes)
    add(all, shape);
  return all;
}

static TopTools_ListOfShape members(const RawShape &compound) {
  TopTools_ListOfShape found;
  const List all = children(compound);
  for (const RawShape &shape : *all)
    found.Append(shape);
  return found;
}

template <typename Images> static List outcome(const RawShape &result, const RawShape &tracked, Images images) {
  List found = list(std::array{*own(result)});
  for (const RawShape &shape : members(tracked))
    found->push_back(compound(images(shape)));
  return found;
}

static TopTools_ListOfShape or_itself(const RawShape &shape, TopTools_ListOfShape images) {
  if (images.IsEmpty())
    images.Append(shape);
  return images;
}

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

template <typename Maker>
static List blend_with(const RawShape &shape, const RawShape &tracked, const RawShape &edges, double size) {
  Maker maker(shape);
  for (const RawShape &edge : members(edges)) {
    if (maker.Contour(TopoDS::Edge(edge)) == 0)
      maker.Add(size, TopoDS::Edge(edge));
    if (maker.Contour(TopoDS::Edge(edge)) == 0)
      throw std::runtime_error("an edge has no corner to blend");
  }
  maker.Build();
  if (!maker.IsDone())
    throw std::runtime_error("the blend could not be built");
  return outcome(maker.Shape(), tracked, [&](const RawShape &part) {
    return part.ShapeType() == TopAbs_FACE ? or_itself(part, maker.Modified(part)) : maker.Generated(part);
  });
}

List blend(const RawShape &shape, const RawShape &tracked, const RawShape &edges, double size, bool round) {
  return (round ? blend_with<BRepFilletAPI_MakeFillet> : blend_with<BRepFilletAPI_MakeChamfer>)(shape, tracked, edges, size);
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
