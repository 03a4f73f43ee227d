//! A line on the terminal that shows how long work is getting on.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tokio::time::sleep;

use crate::kernel::Progress;

/// Quick work shows nothing.
const QUIET_FOR: Duration = Duration::from_millis(400);
const REDRAW_EVERY: Duration = Duration::from_millis(100);

pub struct ProgressLine(ProgressBar);

impl ProgressLine {
    pub fn new(route: &'static str) -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {prefix} {msg}").expect("the template is valid");
        Self(ProgressBar::hidden().with_style(style).with_prefix(route))
    }

    pub fn show(&self, progress: Progress) {
        match progress {
            Progress::Stage(stage) => self.0.set_prefix(stage.replace('_', " ")),
            Progress::Count { done, total } if done < total => self.0.set_message(format!("{done} of {total}")),
            Progress::Count { .. } => self.0.set_message(""),
        }
    }

    pub async fn during<T>(&self, work: impl Future<Output = T>) -> T {
        tokio::pin!(work);
        let mut pause = QUIET_FOR;
        loop {
            tokio::select! {
                done = &mut work => {
                    self.0.finish_and_clear();
                    return done;
                }
                () = sleep(pause) => {
                    if pause == QUIET_FOR {
                        self.0.set_draw_target(ProgressDrawTarget::stderr());
                    }
                    pause = REDRAW_EVERY;
                    self.0.tick();
                }
            }
        }
    }
}
