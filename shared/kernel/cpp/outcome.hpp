// The result of an operation, followed by a compound of images for each tracked shape.
#pragma once

#include <TopTools_ListOfShape.hxx>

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
} // namespace billet
