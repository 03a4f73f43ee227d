//! A checked job, as a route sees it.

use std::str::FromStr;

use billet_document::{Result, Store};
use serde_json::Value;

use crate::{Format, Job, Route};

pub(crate) struct Request<'a> {
    pub job: &'a Job,
    route: &'static Route,
    /// `None` if the job may use no cache.
    pub store: Option<&'a dyn Store>,
}

impl<'a> Request<'a> {
    pub fn new(job: &'a Job, route: &'static Route, store: Option<&'a dyn Store>) -> Self {
        Self { job, route, store }
    }

    pub fn json(&self) -> Result<Value> {
        billet_document::parse(&self.job.body)
    }

    pub fn format(&self) -> &'static Format {
        let (formats, asked) = (self.route.formats, self.job.switches.get("format"));
        formats.iter().find(|format| Some(format.name) == asked.map(String::as_str)).unwrap_or(&formats[0])
    }

    /// A switch's value, which has passed the check that its route declares.
    pub fn switch<T: FromStr>(&self, name: &str) -> Option<T> {
        self.job.switches.get(name)?.parse().ok()
    }
}
