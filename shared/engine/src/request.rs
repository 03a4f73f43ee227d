//! A checked job, as a route sees it.

use std::borrow::Cow;
use std::str::FromStr;

use billet_convert::{Blending, Converted, convert_step};
use billet_document::{Part, Problem, Result, Store, Warning, is_word, quoted};
use billet_import::products::{Structure, listed, product_file};
use billet_import::refuse_foreign_json;
use billet_lod::Merged;
use billet_model::{Builder, Cache, Model};
use serde_json::Value;

use crate::{Format, Job, Media, Route, Switch, Values};

/// For the routes that are about one part.
pub(crate) const PRODUCT: Switch = Switch {
    name: "product",
    help: "One product of a STEP assembly, by its name, its number or the id of one of its components",
    values: Values::Text,
};

/// For the routes that give a STEP part a history.
pub(crate) const BLENDS: Switch = Switch {
    name: "blends",
    help: "Whether the fillets and chamfers of a STEP part become features of their own (the default) or cuts",
    values: Values::OneOf(&["features", "cuts"]),
};

/// The part that a request is about, from a document or from a file.
pub(crate) struct Input {
    pub model: Model,
    /// None if it has no history.
    pub part: Option<Part>,
}

pub(crate) struct Request<'a> {
    pub job: &'a Job,
    route: &'static Route,
    /// `None` if the job may use no cache.
    pub store: Option<&'a dyn Store>,
    /// If the job may use no cache, this has one that lasts for the request.
    pub builder: Builder<'a>,
}

impl<'a> Request<'a> {
    pub fn new(job: &'a Job, route: &'static Route, cache: &Cache, store: Option<&'a dyn Store>) -> Self {
        let builder = if job.cached { Builder::new(cache.clone(), store) } else { Builder::default() };
        Self { job, route, store: store.filter(|_| job.cached), builder }
    }

    /// The body as a part document, if it has a history. No route looks at the body's format itself.
    pub fn history(&self) -> Result<Option<Value>> {
        if self.job.media == Media::Json && self.job.switches.contains_key(PRODUCT.name) {
            return Err(Problem::invalid("the switch product is for a STEP file, but the body is a document"));
        }
        (self.job.media == Media::Json).then(|| self.json()).transpose()
    }

    /// A body that is a CAD file, or the product of it that was asked for.
    pub fn file(&self) -> Result<Cow<'a, [u8]>> {
        Ok(match self.job.switches.get(PRODUCT.name) {
            Some(wanted) => product_file(&self.job.body, wanted)?.into(),
            None => self.job.body.as_slice().into(),
        })
    }

    /// The products of [`Self::file`], if the body is a CAD file and that is an assembly.
    pub fn structure(&self) -> Result<Option<Structure>> {
        let is_step = self.job.media != Media::Json && !billet_import::freecad::is_freecad(&self.job.body);
        if is_step { Structure::of_assembly(&self.file()?) } else { Ok(None) }
    }

    /// As [`Self::input`], for a route that makes one workpiece. It takes an assembly only if that is asked for by name.
    pub fn workpiece(&self) -> Result<Input> {
        let warning = self.require_one_workpiece()?;
        let mut input = self.input()?;
        input.model.warnings.extend(warning);
        Ok(input)
    }

    /// Refuses an assembly, or warns of it if it was asked for by name.
    pub fn require_one_workpiece(&self) -> Result<Option<Warning>> {
        let structure = self.structure()?;
        let parts = structure.as_ref().map(Structure::solid_parts).unwrap_or_default();
        let count: usize = parts.iter().map(|(_, quantity)| quantity).sum();
        let Some(whole) = structure.as_ref().and_then(|own| own.products.last()).filter(|_| count > 1) else {
            return Ok(None);
        };
        let (whole, names) = (quoted(&whole.name), listed(parts.iter().map(|(part, _)| quoted(&part.name))));
        if !self.job.switches.contains_key(PRODUCT.name) {
            return Err(Problem::invalid(format!(
                "the file is an assembly of {count} parts; choose one with the switch product: {names}. \
                 To take all as one workpiece, choose {whole}"
            )));
        }
        let detail = format!("{whole} is an assembly of {count} parts, which are taken as one workpiece: {names}");
        Ok(Some(Warning::new("whole_assembly", None, detail)))
    }

    /// The body as a part document. A STEP file has no history, so it gets one made of its recognised features.
    pub fn required_history(&self) -> Result<Converted> {
        let is_cut = self.switch::<String>(BLENDS.name).is_some_and(|word| word == "cuts");
        let blending = if is_cut { Blending::Cuts } else { Blending::Features };
        let converted = self.any_history()?.map_or_else(|| convert_step(&self.file()?, blending, &self.builder), Ok)?;
        Part::read(&converted.document).map(|_| converted)
    }

    pub fn input(&self) -> Result<Input> {
        let Some(part) = self.history()?.as_ref().map(Part::read).transpose()? else {
            return Ok(Input { model: self.file_model()?, part: None });
        };
        let mut model = self.builder.build(&part)?;
        model.warnings.splice(..0, part.warnings.iter().cloned());
        Ok(Input { model, part: Some(part) })
    }

    /// The features of a history, or without one those recognised in the body. If they are cached, no model is made.
    pub fn merged(&self, part: Option<&Part>) -> Result<Merged> {
        match part {
            Some(part) => Merged::of_part(part, &self.builder, self.store),
            None => Merged::of_file_with(&self.file()?, self.builder.cache(), self.store),
        }
    }

    pub fn json(&self) -> Result<Value> {
        let document = billet_document::parse(&self.job.body)?;
        refuse_foreign_json(&document).and_then(|()| crate::variant::of(document, self.job))
    }

    /// The same caches for another job.
    pub fn about<'b>(&'b self, job: &'b Job, route: &'static Route) -> Request<'b> {
        Request { job, route, store: self.store, builder: self.builder.clone() }
    }

    pub fn format(&self) -> &'static Format {
        let (formats, asked) = (self.route.formats, self.job.switches.get("format"));
        formats.iter().find(|format| asked.is_some_and(|asked| is_word(asked, format.name))).unwrap_or(&formats[0])
    }

    /// A switch's value, which has passed the check that its route declares. A word is spelt as it does.
    pub fn switch<T: FromStr>(&self, name: &str) -> Option<T> {
        let given = self.job.switches.get(name)?;
        match self.route.switches.iter().find(|switch| switch.name == name).map(|switch| switch.values) {
            Some(Values::OneOf(words)) => words.iter().find(|word| is_word(given, word))?.parse().ok(),
            _ => given.parse().ok(),
        }
    }
}
