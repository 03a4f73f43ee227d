#include "operations.hpp"

#include <BOPAlgo_BOP.hxx>
#include <BOPAlgo_Builder.hxx>
#include <BOPAlgo_BuilderSolid.hxx>
#include <BRepTools_History.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopoDS.hxx>

#include "outcome.hpp"

namespace billet {
List split(const RawShape &operands, const RawShape &tracked, double fuzz) {
  BOPAlgo_Builder builder;
  builder.SetArguments(members(operands));
  return perform(builder, tracked, fuzz);
}

List glue(const RawShape &operands, const RawShape &tracked, double fuzz) {
  BOPAlgo_Builder builder;
  builder.SetArguments(members(operands));
  builder.SetGlue(BOPAlgo_GlueShift);
  return perform(builder, tracked, fuzz);
}

List boolean(std::uint8_t operation, const RawShape &body, const RawShape &tools, const RawShape &tracked,
             double fuzz) {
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
