#include "validity.hpp"

#include <BRepCheck_Analyzer.hxx>
#include <BRepCheck_Shell.hxx>
#include <BRepCheck_Solid.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Iterator.hxx>
#include <algorithm>

namespace billet {
bool is_valid(const RawShape &shape) { return BRepCheck_Analyzer(shape).IsValid(); }

static bool is_clean(const BRepCheck_ListOfStatus &found) {
  return std::all_of(found.begin(), found.end(), [](BRepCheck_Status status) { return status == BRepCheck_NoError; });
}

// What the analyzer asks of a solid of shells, beside that each face is valid.
bool has_valid_shells(const RawShape &solid) {
  for (TopoDS_Iterator child(solid); child.More(); child.Next()) {
    const Handle(BRepCheck_Shell) shell = new BRepCheck_Shell(TopoDS::Shell(child.Value()));
    shell->InContext(solid);
    for (shell->InitContextIterator(); shell->MoreShapeInContext(); shell->NextShapeInContext())
      if (!is_clean(shell->StatusOnShape()))
        return false;
    if (!is_clean(shell->Status()))
      return false;
  }
  const Handle(BRepCheck_Solid) whole = new BRepCheck_Solid(TopoDS::Solid(solid));
  return is_clean(whole->Status());
}
} // namespace billet
