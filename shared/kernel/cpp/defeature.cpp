#include "defeature.hpp"

#include <BOPAlgo_RemoveFeatures.hxx>
#include <TopoDS_Iterator.hxx>

namespace billet {
Owned defeature(const RawShape &solid, const RawShape &faces, bool every) {
  BOPAlgo_RemoveFeatures remover;
  remover.SetShape(solid);
  for (TopoDS_Iterator face(faces); face.More(); face.Next())
    remover.AddFaceToRemove(face.Value());
  remover.SetToFillHistory(false);
  remover.SetRunParallel(true);
  remover.Perform();
  if (remover.HasErrors() || (every && remover.HasWarnings()))
    throw std::runtime_error("the faces could not be removed");
  return own(remover.Shape());
}
} // namespace billet
