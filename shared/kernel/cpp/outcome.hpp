// The result of an operation, followed by a compound of images for each tracked shape.
#pragma once

#include <BOPAlgo_Builder.hxx>
#include <BOPAlgo_ToolsProvider.hxx>
#include <BOPTools_AlgoTools.hxx>
#include <IntTools_Context.hxx>
#include <sstream>

#include "deadline.hpp"
#include "filler.hpp"
#include "shape.hpp"

namespace billet {
template <typename Shapes> RawShape compound(const Shapes &shapes) {
  RawShape all = *container(TopAbs_COMPOUND);
  for (const RawShape &shape : shapes)
    add(all, shape);
  return all;
}

inline TopTools_ListOfShape members(const RawShape &compound) {
  TopTools_ListOfShape found;
  const List all = children(compound);
  for (const RawShape &shape : *all)
    found.Append(shape);
  return found;
}

template <typename Images> List outcome(const RawShape &result, const RawShape &tracked, Images images) {
  List found = list(std::array{*own(result)});
  for (const RawShape &shape : members(tracked))
    found->push_back(compound(images(shape)));
  return found;
}

inline TopTools_ListOfShape or_itself(const RawShape &shape, TopTools_ListOfShape images) {
  if (images.IsEmpty())
    images.Append(shape);
  return images;
}

inline void require_success(const BOPAlgo_Options &algorithm) {
  if (!algorithm.HasErrors())
    return;
  std::ostringstream report;
  algorithm.DumpErrors(report);
  throw std::runtime_error(report.str());
}

// Runs a general fuse or a Boolean. The pieces of a face are turned the way that it looks.
inline List perform(BOPAlgo_Builder &builder, const RawShape &tracked, double fuzz,
                    const std::vector<RawShape> &spared = {}) {
  TopTools_ListOfShape operands = builder.Arguments();
  if (const auto *boolean = dynamic_cast<const BOPAlgo_ToolsProvider *>(&builder))
    for (const RawShape &tool : boolean->Tools())
      operands.Append(tool);
  Filler filler;
  filler.spared = spared;
  filler.SetArguments(operands);
  filler.SetNonDestructive(true);
  filler.SetRunParallel(true);
  filler.SetFuzzyValue(fuzz);
  filler.SetGlue(builder.Glue());
  const Handle(Message_ProgressIndicator) watch = stopwatch();
  filler.Perform(Message_ProgressIndicator::Start(watch));
  require_success(filler);
  builder.SetRunParallel(true);
  builder.SetCheckInverted(false);
  builder.SetToFillHistory(false);
  builder.PerformWithFiller(filler, Message_ProgressIndicator::Start(watch));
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
} // namespace billet
