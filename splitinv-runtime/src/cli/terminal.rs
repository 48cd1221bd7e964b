//! The progress line, and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::budget::{Limits, Progress};

const QUIET: Duration = Duration::from_secs(1);
const BETWEEN_DRAWS: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[2K";

/// Shows progress on a terminal, once the work has gone on for a second, until it is dropped.
pub(super) struct Terminal {
    last_drawn: Arc<Mutex<Option<Instant>>>,
}

impl Terminal {
    pub fn attach(limits: &mut Limits) -> Self {
        let interrupt = Arc::new(AtomicBool::new(false));
        limits.interrupt = Some(Arc::clone(&interrupt));
        // If the program has a handler of its own, that one stays. A second Ctrl-C does not wait.
        let _ = ctrlc::try_set_handler(move || {
            if interrupt.swap(true, Relaxed) {
                std::process::exit(130);
            }
        });

        let this = Self { last_drawn: Arc::default() };
        let (started, last_drawn) = (Instant::now(), Arc::clone(&this.last_drawn));
        let draw = move |progress: Progress| {
            let mut last = last_drawn.lock().unwrap_or_else(PoisonError::into_inner);
            if started.elapsed() >= QUIET && last.is_none_or(|last| last.elapsed() >= BETWEEN_DRAWS)
            {
                *last = Some(Instant::now());
                let _ = write!(
                    io::stderr(),
                    "{ERASE_LINE}{} s, {progress}",
                    started.elapsed().as_secs()
                );
            }
        };
        limits.observer = io::stderr().is_terminal().then(|| Arc::new(draw) as _);
        this
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.last_drawn.lock().is_ok_and(|last| last.is_some()) {
            let _ = write!(io::stderr(), "{ERASE_LINE}");
        }
    }
}
