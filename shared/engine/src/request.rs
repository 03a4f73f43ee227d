//! A checked job, as a route sees it.

use std::str::FromStr;

use billet_document::{Part, Result, Store, is_word, refuse_foreign_json};
use billet_model::{Builder, Cache, Model};
use serde_json::Value;

use crate::{Format, Job, Media, Route, Values};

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

    pub fn part(&self) -> Result<Part> {
        Part::read(&self.json()?)
    }

    /// The body's model, and its document unless it is a STEP file.
    pub fn model(&self) -> Result<(Model, Option<Part>)> {
        if self.job.media == Media::Json {
            let part = self.part()?;
            let mut model = self.builder.build(&part)?;
            model.warnings.splice(..0, part.warnings.iter().cloned());
            return Ok((model, Some(part)));
        }
        Ok((Model::from_step(&self.job.body)?, None))
    }

    pub fn json(&self) -> Result<Value> {
        let document = billet_document::parse(&self.job.body)?;
        refuse_foreign_json(&document).map(|()| document)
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
