#include "step.hpp"

#include <BRepBuilderAPI_Transform.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Geom_Circle.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <Geom_Line.hxx>
#include <Geom_Plane.hxx>
#include <Interface_Check.hxx>
#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <STEPConstruct.hxx>
#include <STEPControl_Reader.hxx>
#include <STEPControl_Writer.hxx>
#include <ShapeBuild_Edge.hxx>
#include <ShapeBuild_ReShape.hxx>
#include <ShapeFix_Shape.hxx>
#include <StepBasic_ConversionBasedUnitAndLengthUnit.hxx>
#include <StepBasic_SiUnitAndLengthUnit.hxx>
#include <StepData_Protocol.hxx>
#include <StepData_StepModel.hxx>
#include <StepData_StepWriter.hxx>
#include <StepData_WriterLib.hxx>
#include <StepRepr_ItemDefinedTransformation.hxx>
#include <StepRepr_RepresentationContext.hxx>
#include <StepShape_AdvancedBrepShapeRepresentation.hxx>
#include <StepShape_BrepWithVoids.hxx>
#include <StepShape_ContextDependentShapeRepresentation.hxx>
#include <StepShape_Face.hxx>
#include <StepShape_ShellBasedSurfaceModel.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_MapOfShape.hxx>
#include <TopoDS.hxx>
#include <TransferBRep.hxx>
#include <Transfer_FinderProcess.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_TransferWriter.hxx>
#include <XSControl_WorkSession.hxx>
#include <mutex>
#include <sstream>
#include <unordered_map>

#include "billet-kernel/src/step.rs.h"
#include "shape.hpp"

namespace billet {
using Entity = Handle(Standard_Transient);
using Model = Handle(StepData_StepModel);

// The translator keeps its units in globals, and prints to standard output.
static std::unique_lock<std::mutex> take_turn() {
  static std::mutex translator;
  std::unique_lock turn(translator);
  Message::DefaultMessenger()->ChangePrinters().Clear();
  return turn;
}

template <typename... Kinds> static bool is(const Entity &entity) {
  return (entity->IsKind(STANDARD_TYPE(Kinds)) || ...);
}

static std::size_t count(const RawShape &shape, TopAbs_ShapeEnum kind, std::size_t most = SIZE_MAX,
                         TopAbs_ShapeEnum outside = TopAbs_SHAPE) {
  std::size_t found = 0;
  for (TopExp_Explorer part(shape, kind, outside); part.More() && found <= most; part.Next())
    ++found;
  return found;
}

static void note_faults(const Handle(Interface_Check) & check, int id, bool vital, Contents &contents) {
  for (int i = 1; i <= check->NbFails(); ++i)
    contents.faults.push_back({std::uint32_t(id), vital, rust::String::lossy(check->CFail(i))});
}

static void find_faults(const Model &model, const Interface_Graph &graph, Contents &contents) {
  std::vector<bool> vital(model->NbEntities() + 1);
  std::vector<Entity> waiting;
  for (int i = 1; i <= model->NbEntities(); ++i)
    if (is<StepShape_ManifoldSolidBrep, StepRepr_ItemDefinedTransformation, StepBasic_ConversionBasedUnitAndLengthUnit>(
            model->Value(i)))
      waiting.push_back(model->Value(i));
  while (!waiting.empty()) {
    const Entity entity = waiting.back();
    waiting.pop_back();
    if (vital[model->Number(entity)])
      continue;
    vital[model->Number(entity)] = true;
    for (Interface_EntityIterator used = graph.Shareds(entity); used.More(); used.Next())
      waiting.push_back(used.Value());
  }
  for (int i = 1; i <= model->NbEntities(); ++i) {
    const Entity entity = model->Value(i);
    const bool holds_solids =
        is<StepShape_AdvancedBrepShapeRepresentation, StepShape_ContextDependentShapeRepresentation>(entity);
    note_faults(model->Check(i, true), model->IdentLabel(entity), vital[i] || holds_solids, contents);
  }
  note_faults(model->GlobalCheck(), 0, false, contents);
}

static bool names_a_length_unit(const Model &model, const Interface_Graph &graph) {
  for (int i = 1; i <= model->NbEntities(); ++i)
    if (is<StepBasic_SiUnitAndLengthUnit, StepBasic_ConversionBasedUnitAndLengthUnit>(model->Value(i)))
      for (Interface_EntityIterator user = graph.Sharings(model->Value(i)); user.More(); user.Next())
        if (is<StepRepr_RepresentationContext>(user.Value()))
          return true;
  return false;
}

Contents read_step(rust::Str text, std::size_t most_faces) {
  const auto turn = take_turn();
  STEPControl_Reader reader;
  {
    std::istringstream stream{std::string(text)};
    if (reader.ReadStream("body", stream) != IFSelect_RetDone)
      throw std::runtime_error("its syntax is wrong");
  }
  Contents contents{};
  contents.solids = container(TopAbs_COMPOUND);
  const Model model = reader.StepModel();
  find_faults(model, reader.WS()->Graph(), contents);
  // The translator follows broken references into a crash.
  for (const Fault &fault : contents.faults)
    if (stops_reading(fault))
      return contents;

  contents.has_unit = names_a_length_unit(model, reader.WS()->Graph());
  reader.TransferRoots();
  const RawShape whole = reader.OneShape();
  contents.too_many_faces = count(whole, TopAbs_FACE, most_faces) > most_faces;
  if (contents.too_many_faces)
    return contents;
  contents.loose_faces = count(whole, TopAbs_FACE, SIZE_MAX, TopAbs_SOLID);
  contents.loose_curves = count(whole, TopAbs_EDGE, SIZE_MAX, TopAbs_FACE);

  const Handle(Transfer_TransientProcess) process = reader.WS()->TransferReader()->TransientProcess();
  std::unordered_map<std::size_t, std::string> names;
  for (int i = 1; i <= model->NbEntities() && !process.IsNull(); ++i) {
    const Entity entity = model->Value(i);
    if (is<StepShape_ManifoldSolidBrep>(entity) && process->IsBound(entity)) {
      const RawShape made = TransferBRep::ShapeResult(process, entity);
      if (count(made, TopAbs_SOLID) == 0 || count(made, TopAbs_FACE, 0, TopAbs_SOLID) > 0)
        contents.open_solids.push_back(model->IdentLabel(entity));
    } else if (is<StepShape_ManifoldSolidBrep>(entity)) {
      ++contents.unplaced_solids;
    } else if (const auto face = Handle(StepShape_Face)::DownCast(entity); face && face->Name()) {
      for (TopExp_Explorer piece(TransferBRep::ShapeResult(process, entity), TopAbs_FACE); piece.More(); piece.Next())
        names[identity(piece.Current())] = face->Name()->ToCString();
    }
  }
  for (TopExp_Explorer solid(whole, TopAbs_SOLID); solid.More(); solid.Next()) {
    // Each instance gets geometry of its own, in place.
    const TopLoc_Location place = solid.Current().Location();
    add(*contents.solids, BRepBuilderAPI_Transform(solid.Current().Located({}), place.Transformation(), true).Shape());
    const List faces = subshapes(solid.Current(), TopAbs_FACE, true);
    for (const RawShape &face : *faces)
      contents.face_names.push_back(rust::String::lossy(names[identity(face)]));
  }
  return contents;
}

rust::String write_step(const RawShape &solids) {
  const auto turn = take_turn();
  STEPControl_Writer writer;
  if (writer.Transfer(solids, STEPControl_AsIs) != IFSelect_RetDone)
    throw std::runtime_error("the solid cannot be written as STEP");
  const List faces = subshapes(solids, TopAbs_FACE, true);
  for (std::size_t i = 0; i < faces->size(); ++i)
    if (const auto item = STEPConstruct::FindEntity(writer.WS()->TransferWriter()->FinderProcess(), (*faces)[i]))
      item->SetName(new TCollection_HAsciiString(("@" + std::to_string(i)).c_str()));

  const Model whole = writer.Model(), geometry = new StepData_StepModel;
  const auto protocol = Handle(StepData_Protocol)::DownCast(writer.WS()->Protocol());
  geometry->SetProtocol(protocol);
  for (int i = 1; i <= whole->NbEntities(); ++i)
    if (is<StepShape_ManifoldSolidBrep, StepShape_ShellBasedSurfaceModel>(whole->Value(i)))
      geometry->AddWithRefs(whole->Value(i), protocol);
  StepData_StepWriter lines(geometry);
  const StepData_WriterLib library(protocol);
  for (int i = 1; i <= geometry->NbEntities(); ++i)
    lines.SendEntity(i, library);
  std::ostringstream out;
  lines.Print(out);
  return out.str();
}

static gp_Ax2 frame(const Fit &fit) { return {point(fit.origin), direction(fit.axis), direction(fit.x_axis)}; }

List refit(const RawShape &solid, rust::Slice<const Fit> faces, rust::Slice<const Fit> edges, double tolerance) {
  const List all_faces = subshapes(solid, TopAbs_FACE, true), all_edges = subshapes(solid, TopAbs_EDGE, true);
  TopTools_MapOfShape changed;
  for (const Fit &fit : faces)
    changed.Add(all_faces->at(fit.index));
  for (const Fit &fit : edges)
    changed.Add(all_edges->at(fit.index));
  for (const RawShape &face : *all_faces)
    for (TopExp_Explorer edge(face, TopAbs_EDGE); edge.More(); edge.Next())
      if (changed.Contains(face) || changed.Contains(edge.Current()))
        ShapeBuild_Edge().RemovePCurve(TopoDS::Edge(edge.Current()), TopoDS::Face(face));

  const BRep_Builder builder;
  for (const Fit &fit : faces) {
    gp_Ax3 place(frame(fit));
    if (fit.radius < 0)
      place.YReverse();
    Handle(Geom_Surface) surface = new Geom_Plane(place);
    if (fit.radius != 0)
      surface = new Geom_CylindricalSurface(place, std::abs(fit.radius));
    const TopoDS_Face &face = TopoDS::Face(all_faces->at(fit.index));
    builder.UpdateFace(face, surface, TopLoc_Location(), BRep_Tool::Tolerance(face));
    builder.NaturalRestriction(face, false);
  }
  for (const Fit &fit : edges) {
    Handle(Geom_Curve) curve = new Geom_Line(frame(fit).Axis());
    if (fit.radius != 0)
      curve = new Geom_Circle(frame(fit), fit.radius);
    const TopoDS_Edge &edge = TopoDS::Edge(all_edges->at(fit.index));
    builder.UpdateEdge(edge, curve, TopLoc_Location(), 0);
    builder.Range(edge, 0, fit.end);
  }

  // This projects the edges onto their faces again.
  ShapeFix_Shape mender(solid);
  mender.SetPrecision(tolerance);
  mender.Perform();
  List found = list(std::array{*own(mender.Shape())});
  for (const RawShape &face : *all_faces)
    found->push_back(*own(mender.Context()->Apply(face)));
  return found;
}
} // namespace billet
