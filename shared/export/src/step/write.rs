//! STEP files (AP214) in millimetres. The kernel writes the geometry; names, units and products are written here.

use std::fmt::Write;

use billet_document::{Problem, Result};
use billet_kernel::{Shape, step};
use nalgebra::{Isometry3, Point3, Vector3};

/// Solids with names.
#[derive(Clone, Copy, Debug)]
pub struct Product<'a> {
    pub name: &'a str,
    pub shape: &'a Shape,
    /// For each of the shape's faces; those past its end have no name.
    pub face_names: &'a [String],
}

/// One use of a product in an assembly.
#[derive(Clone, Copy, Debug)]
pub struct Instance<'a> {
    pub name: &'a str,
    /// A place in the list of products.
    pub product: usize,
    pub pose: Isometry3<f64>,
}

/// A file with one part.
pub fn write_step(product: &Product<'_>) -> Result<Vec<u8>> {
    let mut file = File::new(product.name, product.shape.tolerance());
    file.part(product)?;
    Ok(file.finish())
}

/// A straight line with a name.
#[derive(Clone, Debug)]
pub struct Strut {
    pub name: String,
    pub ends: [Point3<f64>; 2],
}

/// A file with one part that has no solid: the shells of `sheets`, whose faces keep their shared edges, and lines.
pub fn write_step_sheets(sheets: &Product<'_>, struts: &[Strut]) -> Result<Vec<u8>> {
    let mut file = File::new(sheets.name, sheets.shape.tolerance());
    let mut items = if sheets.shape.faces().is_empty() { Vec::new() } else { file.geometry(sheets)? };
    for strut in struts {
        let ([from, to], name) = (strut.ends, text(&strut.name));
        let length = (to - from).norm();
        let start = file.add(format!("CARTESIAN_POINT('',{})", list(from.coords)));
        let way = file.add(format!("DIRECTION('',{})", list((to - from) / length)));
        let step = file.add(format!("VECTOR('',#{way},1.)"));
        let line = file.add(format!("LINE('',#{start},#{step})"));
        let trims = format!("(PARAMETER_VALUE(0.)),(PARAMETER_VALUE({length:.14E}))");
        let curve = file.add(format!("TRIMMED_CURVE({name},#{line},{trims},.T.,.PARAMETER.)"));
        items.push(file.add(format!("GEOMETRIC_CURVE_SET({name},(#{curve}))")));
    }
    file.product(sheets.name, "SHAPE_REPRESENTATION", &items);
    Ok(file.finish())
}

/// A file with one assembly, which holds each product's geometry once.
pub fn write_step_assembly(name: &str, products: &[Product<'_>], instances: &[Instance<'_>]) -> Result<Vec<u8>> {
    let mut file = File::new(name, products.iter().map(|product| product.shape.tolerance()).fold(0.0, f64::max));
    let parts = products.iter().map(|product| file.part(product)).collect::<Result<Vec<_>>>()?;
    let places: Vec<usize> = instances.iter().map(|instance| file.placement(&instance.pose)).collect();
    let whole = file.product(name, "SHAPE_REPRESENTATION", &places);
    for (number, (instance, place)) in instances.iter().zip(places).enumerate() {
        let (part, name) = (parts[instance.product], text(instance.name));
        let ends = format!("#{},#{}", whole.definition, part.definition);
        let usage = file.add(format!("NEXT_ASSEMBLY_USAGE_OCCURRENCE('{}',{name},'',{ends},$)", number + 1));
        let shape = file.add(format!("PRODUCT_DEFINITION_SHAPE('','',#{usage})"));
        let motion = file.add(format!("ITEM_DEFINED_TRANSFORMATION('','',#{},#{place})", part.origin));
        let relation = file.add(format!(
            "(REPRESENTATION_RELATIONSHIP('','',#{},#{}) REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{motion}) \
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            part.representation, whole.representation
        ));
        file.add(format!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{relation},#{shape})"));
    }
    Ok(file.finish())
}

/// The numbers of a product's entities.
#[derive(Clone, Copy)]
struct Written {
    definition: usize,
    representation: usize,
    origin: usize,
}

struct File {
    text: String,
    count: usize,
}

/// The end of the header, and entities 1 to 7.
const PREAMBLE: &str = "\
FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));
ENDSEC;
DATA;
#1 = APPLICATION_CONTEXT('core data for automotive mechanical design processes');
#2 = APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,#1);
#3 = PRODUCT_CONTEXT('',#1,'mechanical');
#4 = PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#5 = (LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.));
#6 = (NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.));
#7 = (NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT());
";

impl File {
    fn new(name: &str, tolerance: f64) -> Self {
        let (name, system) = (text(name), concat!("'billet ", env!("CARGO_PKG_VERSION"), "'"));
        // The date is fixed, so that equal requests give equal bytes.
        let text = format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
             FILE_NAME({name},'1970-01-01T00:00:00',(''),(''),{system},{system},'');\n{PREAMBLE}"
        );
        let mut file = Self { text, count: 7 };
        let accuracy = 10f64.powf(tolerance.clamp(1e-7, 0.01).log10().round());
        file.add(format!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({accuracy:.1E}),#5,'distance_accuracy_value','')"
        ));
        file
    }

    fn add(&mut self, entity: impl AsRef<str>) -> usize {
        self.count += 1;
        let _ = writeln!(self.text, "#{} = {};", self.count, entity.as_ref());
        self.count
    }

    fn placement(&mut self, pose: &Isometry3<f64>) -> usize {
        let origin = self.add(format!("CARTESIAN_POINT('',{})", list(pose.translation.vector)));
        let [z, x] = [Vector3::z(), Vector3::x()].map(|axis| self.add(format!("DIRECTION('',{})", list(pose * axis))));
        self.add(format!("AXIS2_PLACEMENT_3D('',#{origin},#{z},#{x})"))
    }

    fn product(&mut self, name: &str, kind: &str, items: &[usize]) -> Written {
        let (name, origin) = (text(name), self.placement(&Isometry3::identity()));
        let context = self.add(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#8)) \
             GLOBAL_UNIT_ASSIGNED_CONTEXT((#5,#6,#7)) REPRESENTATION_CONTEXT('','3D'))",
        );
        let items: String = items.iter().map(|item| format!(",\n  #{item}")).collect();
        let representation = self.add(format!("{kind}({name},(#{origin}{items}),#{context})"));
        let product = self.add(format!("PRODUCT({name},{name},'',(#3))"));
        self.add(format!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#{product}))"));
        let formation = self.add(format!("PRODUCT_DEFINITION_FORMATION('','',#{product})"));
        let definition = self.add(format!("PRODUCT_DEFINITION('design','',#{formation},#4)"));
        let shape = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',#{definition})"));
        self.add(format!("SHAPE_DEFINITION_REPRESENTATION(#{shape},#{representation})"));
        Written { definition, representation, origin }
    }

    fn part(&mut self, product: &Product<'_>) -> Result<Written> {
        let solids = self.geometry(product)?;
        Ok(self.product(product.name, "ADVANCED_BREP_SHAPE_REPRESENTATION", &solids))
    }

    /// Gives the numbers of its solids or shells.
    fn geometry(&mut self, product: &Product<'_>) -> Result<Vec<usize>> {
        let _stage = tracing::info_span!(target: "billet::stage", "write_step").entered();
        let (offset, mut solids, mut faces) = (self.count, Vec::new(), 0);
        for entity in step::entities(product.shape)?.split_terminator(";\n") {
            let Some((_, entity)) = entity.split_once(" = ") else { continue };
            let mut entity = renumbered(entity, offset);
            if let Some((before, rest)) = entity.split_once("'@")
                && let Some((index, after)) = rest.split_once('\'')
            {
                let name = index.parse().ok().and_then(|index: usize| product.face_names.get(index));
                entity = format!("{before}{}{after}", text(name.map_or("", String::as_str)));
            }
            let number = self.add(&entity);
            faces += usize::from(entity.starts_with("ADVANCED_FACE"));
            if ["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "SHELL_BASED"].iter().any(|kind| entity.starts_with(kind)) {
                solids.push(number);
            }
        }
        let wanted = (product.shape.solids().len(), product.shape.faces().len());
        if solids.len() < wanted.0 || faces < wanted.1 {
            let written = format!("{} of {} solids and {faces} of {} faces", solids.len(), wanted.0, wanted.1);
            return Err(Problem::failed(format!("only {written} could be written as STEP")));
        }
        Ok(solids)
    }

    fn finish(self) -> Vec<u8> {
        (self.text + "ENDSEC;\nEND-ISO-10303-21;\n").into_bytes()
    }
}

fn list(v: Vector3<f64>) -> String {
    format!("({:.14E},{:.14E},{:.14E})", v.x, v.y, v.z)
}

/// The entity must hold no users' text yet.
fn renumbered(entity: &str, offset: usize) -> String {
    let mut pieces = entity.split('#');
    let mut moved = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (digits, rest) = piece.split_at(piece.bytes().take_while(u8::is_ascii_digit).count());
        let _ = match digits.parse::<usize>() {
            Ok(number) => write!(moved, "#{}{rest}", number + offset),
            Err(_) => write!(moved, "#{piece}"),
        };
    }
    moved
}

/// A STEP string, in ASCII.
fn text(text: &str) -> String {
    let mut quoted = String::from("'");
    for c in text.chars() {
        let _ = match c {
            // Quotes and backslashes could be doubled, but lax readers take `',` or `\\X` for syntax even then.
            '\'' | '\\' => write!(quoted, "\\X\\{:02X}", u32::from(c)),
            ' '..='~' => write!(quoted, "{c}"),
            '\0'..='\u{FFFF}' => write!(quoted, "\\X2\\{:04X}\\X0\\", u32::from(c)),
            _ => write!(quoted, "\\X4\\{:08X}\\X0\\", u32::from(c)),
        };
    }
    quoted + "'"
}
