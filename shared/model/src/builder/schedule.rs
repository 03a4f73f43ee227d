//! Groups a history into stages. Tools that do not meet commute, so a tool may join an earlier stage.

use billet_document::part::Op;
use billet_geometry::Bounds;

use super::stage::Stage;
use crate::{Action, Body, History, Tool};

/// The kernel's work on a face grows faster than the number of tools that meet it.
const LARGEST_BATCH: usize = 24;
/// How many stages back a tool looks for room.
const REACH: usize = 32;
/// Tools move only within a window of so many steps, so that an edit leaves the windows before its own alone.
const WINDOW: usize = 32;

/// The stages of the first `steps` steps. Without `reorder`, a tool joins only the stage before it; and
/// the tools of one feature, whose order is free, go backwards.
pub(super) fn stages(history: &History, steps: usize, reorder: bool) -> Vec<Stage<'_>> {
    let mut schedule = Schedule { stages: Vec::new(), places: Vec::new(), open_from: 0 };
    for (index, step) in history.steps[..steps].iter().enumerate() {
        if index.is_multiple_of(WINDOW) {
            schedule.close();
        }
        schedule.add(&step.action, reorder);
    }
    schedule.stages
}

struct Schedule<'a> {
    stages: Vec<Stage<'a>>,
    /// The bounds of the tools of each stage.
    places: Vec<Vec<Bounds>>,
    /// Earlier stages take no more tools.
    open_from: usize,
}

impl<'a> Schedule<'a> {
    fn add(&mut self, action: &'a Action, reorder: bool) {
        match action {
            Action::Blend(blend) => self.push_alone(Stage::Blend(blend)),
            Action::Rework(rework) => self.push_alone(Stage::Rework(rework)),
            Action::Sequence(sequence) => sequence.actions.iter().for_each(|action| self.add(action, reorder)),
            Action::Tools(tools) => {
                for group in tools.chunk_by(|a, b| (a.op, a.group) == (b.op, b.group)) {
                    match group[0].op {
                        Op::Intersect => self.push_alone(Stage::Tools(group.iter().collect())),
                        _ if reorder => group.iter().for_each(|tool| self.place(tool, true)),
                        _ => group.iter().rev().for_each(|tool| self.place(tool, false)),
                    }
                }
            }
        }
    }

    fn close(&mut self) {
        self.open_from = self.stages.len();
    }

    fn push_alone(&mut self, stage: Stage<'a>) {
        self.stages.push(stage);
        self.places.push(Vec::new());
        self.close();
    }

    /// Into the first stage with room after the last one that it meets.
    fn place(&mut self, tool: &'a Tool, reorder: bool) {
        let (place, count) = (tool.form.bounds().grown(2.0 * Body::MARGIN), self.stages.len());
        let reach = if reorder { REACH } else { 1 };
        let within_reach = self.open_from.max(count.saturating_sub(reach))..count;
        let free = within_reach.rev().take_while(|&stage| !self.places[stage].iter().any(|other| other.meets(&place)));
        let has_room = |stage: &usize| matches!(&self.stages[*stage], Stage::Tools(batch) if batch[0].op == tool.op && batch.len() < LARGEST_BATCH);
        let stage = free.filter(has_room).last().unwrap_or(count);
        if let Some(Stage::Tools(batch)) = self.stages.get_mut(stage) {
            batch.push(tool);
        } else {
            self.stages.push(Stage::Tools(vec![tool]));
            self.places.push(Vec::new());
        }
        self.places[stage].push(place);
    }
}
