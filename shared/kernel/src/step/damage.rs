//! Tells the faults that bear on a file's solids from those in its colours, annotations and labels.

use std::collections::{HashMap, HashSet};

use super::Fault;
use super::ffi::{EntityRole, Role};

/// `has_unplaced` says that some solid belongs to no product, which a fault in the file's structure may explain.
pub(super) fn bearing(faults: &[Fault], text: &str, entities: &[EntityRole], has_unplaced: bool) -> Vec<Fault> {
    if faults.is_empty() {
        return Vec::new();
    }
    let matters = |own: &&EntityRole| own.role == Role::Geometry || (has_unplaced && own.role == Role::Structure);
    let mattering: HashSet<u32> = entities.iter().filter(matters).map(|own| own.entity).collect();
    let mislabelled: HashSet<u32> = faults.iter().filter(|own| own.is_in_a_label()).map(|own| own.entity).collect();
    let has_syntax_error = faults.iter().any(|fault| line_of_syntax_error(fault).is_some());
    let on_line = if has_syntax_error { entities_by_line(text) } else { HashMap::new() };

    let bears = |fault: &&Fault| match line_of_syntax_error(fault) {
        Some(line) => {
            on_line.get(&line).into_iter().flatten().any(|own| mattering.contains(own) && !mislabelled.contains(own))
        }
        None if fault.entity != 0 => mattering.contains(&fault.entity) && !fault.is_harmless(),
        None if fault.message.contains("SEVERAL TIMES") => {
            number_after(&fault.message, "#").is_none_or(|twice| mattering.contains(&twice))
        }
        // These are about the header, or are told again of the entity that has the reference.
        None => {
            !["Parameter", "Unresolved Reference", "Header", "header"].iter().any(|words| fault.message.contains(words))
        }
    };
    // After a syntax error the parser skips text, and nothing tells what that would have meant.
    let read: HashSet<u32> = entities.iter().map(|own| own.entity).collect();
    let lost = on_line.values().flatten().copied().filter(|entity| !read.contains(entity)).min();
    let lost = lost.map(|entity| Fault { entity, vital: false, message: "a syntax error hides it".into() });
    faults.iter().filter(bears).cloned().chain(lost).collect()
}

fn line_of_syntax_error(fault: &Fault) -> Option<u32> {
    number_after(&fault.message, "Line ").filter(|_| fault.entity == 0)
}

fn number_after(text: &str, lead: &str) -> Option<u32> {
    text.split_once(lead)?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

/// The entities that have a part on each line, counted from 1. Quotes are not trusted, as they may be the damage.
fn entities_by_line(text: &str) -> HashMap<u32, Vec<u32>> {
    let (mut found, mut current) = (HashMap::<u32, Vec<u32>>::new(), None::<u32>);
    for (line, number) in text.lines().zip(1..) {
        for statement in line.split(';').map(str::trim).filter(|statement| !statement.is_empty()) {
            let defined: Option<u32> =
                statement.strip_prefix('#').and_then(|rest| rest.split_once('=')?.0.trim().parse().ok());
            current = defined.or(current);
            found.entry(number).or_default().extend(current);
        }
    }
    found
}
