#include "mesh.hpp"

#include <BRepAdaptor_Surface.hxx>
#include <BRepMesh_Context.hxx>
#include <BRepMesh_DelabellaMeshAlgoFactory.hxx>
#include <BRepMesh_FaceDiscret.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Tool.hxx>
#include <Poly_PolygonOnTriangulation.hxx>
#include <Poly_Triangulation.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS.hxx>

#include "billet-kernel/src/mesh.rs.h"

namespace billet {
static void append(rust::Vec<double> &values, const Xyz &more) {
  for (const double value : more)
    values.push_back(value);
}

static RawMesh collect(const TopoDS_Face &face) {
  RawMesh mesh;
  TopLoc_Location place;
  const Handle(Poly_Triangulation) found = BRep_Tool::Triangulation(face, place);
  if (found.IsNull())
    return mesh;
  const bool reversed = face.Orientation() == TopAbs_REVERSED;
  const BRepAdaptor_Surface surface(face, false);
  for (int i = 1; i <= found->NbNodes(); ++i) {
    append(mesh.points, xyz(found->Node(i).Transformed(place)));
    mesh.parameters.push_back(found->UVNode(i).X());
    mesh.parameters.push_back(found->UVNode(i).Y());
    gp_Pnt at;
    gp_Vec du, dv;
    surface.D1(found->UVNode(i).X(), found->UVNode(i).Y(), at, du, dv);
    append(mesh.normals, xyz(reversed ? dv ^ du : du ^ dv));
  }
  for (int i = 1; i <= found->NbTriangles(); ++i)
    for (const int corner : {1, reversed ? 3 : 2, reversed ? 2 : 3})
      mesh.triangles.push_back(found->Triangle(i).Value(corner) - 1);
  for (TopExp_Explorer part(face, TopAbs_EDGE); part.More(); part.Next()) {
    const TopoDS_Edge &edge = TopoDS::Edge(part.Current());
    const auto line = BRep_Tool::PolygonOnTriangulation(edge, found, place);
    if (line.IsNull() || BRep_Tool::Degenerated(edge) || BRep_Tool::IsClosed(edge, found, place))
      continue;
    for (int i = 1; i < line->NbNodes(); ++i)
      for (const int end : {i, i + 1})
        mesh.lines.push_back(line->Node(end) - 1);
  }
  return mesh;
}

rust::Vec<RawMesh> triangulate(const RawShape &shape, double tolerance, double angle, bool other_method) {
  BRepMesh_IncrementalMesh mesher;
  mesher.SetShape(shape);
  IMeshTools_Parameters &wanted = mesher.ChangeParameters();
  wanted.Deflection = tolerance;
  // The mesher bounds the sag along u and along v, and on a doubly curved face the two add up.
  wanted.DeflectionInterior = tolerance / 2.5;
  wanted.Angle = angle;
  wanted.AngleInterior = 2 * angle;
  wanted.InParallel = true;
  const Handle(BRepMesh_Context) context = new BRepMesh_Context;
  if (other_method)
    context->SetFaceDiscret(new BRepMesh_FaceDiscret(new BRepMesh_DelabellaMeshAlgoFactory));
  mesher.Perform(context);

  TopTools_IndexedMapOfShape faces;
  TopExp::MapShapes(shape, TopAbs_FACE, faces);
  rust::Vec<RawMesh> meshes;
  for (int i = 1; i <= faces.Extent(); ++i)
    meshes.push_back(collect(TopoDS::Face(faces(i))));
  return meshes;
}
} // namespace billet
