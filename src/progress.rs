//! A progress bar that appears only once a job has proved slow.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(400);

static ENABLED: AtomicBool = AtomicBool::new(false);

/// Off by default, so that the library draws nothing on its caller's terminal.
pub(crate) fn enable() {
    ENABLED.store(true, Ordering::Relaxed);
}

pub(crate) struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn start(label: &'static str, steps: usize) -> Self {
        Self(ENABLED.load(Ordering::Relaxed).then(|| {
            let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::with_draw_target(Some(steps as u64), ProgressDrawTarget::hidden());
            bar.with_style(style.progress_chars("=> ")).with_message(label)
        }))
    }

    pub fn step(&self) {
        let Some(bar) = &self.0 else { return };
        if bar.is_hidden() && bar.elapsed() > PATIENCE {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.inc(1);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
        }
    }
}
