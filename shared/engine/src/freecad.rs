//! A request whose body is a FreeCAD file: its stored solids, or its history.

use billet_convert::{Converted, convert_freecad};
use billet_document::{Part, Result};
use billet_import::freecad::{Design, is_freecad};
use billet_model::Model;

use crate::variant::{self, SET};
use crate::{Input, Media, Request, Switch, Values};

pub(crate) const OBJECT: Switch = Switch {
    name: "object",
    help: "The object of a FreeCAD file, by its name or label; the visible final solids by default",
    values: Values::Text,
};

impl Request<'_> {
    fn object(&self) -> Option<&str> {
        self.job.switches.get(OBJECT.name).map(String::as_str)
    }

    /// The solids in a file, as it stored them. With other values for its parameters, its history is built.
    pub fn file_model(&self) -> Result<Model> {
        if !is_freecad(&self.job.body) {
            return Model::from_file_with(&self.file()?, self.builder.cache());
        }
        if self.job.switches.contains_key(SET.name) {
            return self.input_with_history().map(|input| input.model);
        }
        let stored = Design::open(&self.job.body)?.choose(self.object())?.imported()?;
        Model::imported(&stored.shape, &Default::default(), stored.warnings)
    }

    /// As [`Request::history`], and also that of a FreeCAD file, which takes a build of each step.
    pub fn any_history(&self) -> Result<Option<Converted>> {
        if is_freecad(&self.job.body) {
            let mut converted = convert_freecad(&self.job.body, self.object(), &self.builder)?;
            converted.document = variant::of(converted.document, self.job)?;
            return Ok(Some(converted));
        }
        Ok(self.history()?.map(Converted::from))
    }

    /// As [`Request::input`], with a FreeCAD file built from its history.
    pub fn input_with_history(&self) -> Result<Input> {
        if self.job.media == Media::Json || !is_freecad(&self.job.body) {
            return self.input();
        }
        let converted = self.required_history()?;
        let part = Part::read(&converted.document)?;
        let mut model = self.builder.build(&part)?;
        model.warnings.splice(..0, converted.warnings);
        Ok(Input { model, part: Some(part) })
    }
}
