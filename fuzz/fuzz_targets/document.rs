//! Any bytes are a document or a refusal with a cause, and plain JSON means what it means to another parser.
#![no_main]

use billet_document::assembly::AssemblyDocument;
use billet_document::concept::ConceptDocument;
use billet_document::constrained::SketchDocument;
use billet_document::{Part, parse, read};
use libfuzzer_sys::fuzz_target;
use serde_json::Value;

fuzz_target!(|bytes: &[u8]| {
    let document = match parse(bytes) {
        Ok(document) => document,
        Err(problem) => return assert!(!problem.detail.is_empty()),
    };
    if let Ok(plain) = serde_json::from_slice::<Value>(bytes) {
        assert_eq!(document, plain);
    }
    let problems = [
        Part::read(&document).err(),
        read::<SketchDocument>(&document).err(),
        read::<AssemblyDocument>(&document).err(),
        read::<ConceptDocument>(&document).err(),
    ];
    for problem in problems.into_iter().flatten() {
        assert!(!problem.detail.is_empty());
        assert!(problem.pointer.is_none_or(|pointer| pointer.is_empty() || pointer.starts_with('/')));
    }
});
