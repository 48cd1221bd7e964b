//! What the user sees and can do while the engines work: progress, early failures, and signals.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::budget::machine::has_room_for_a_thread;
use crate::check::Settings;

const TICK: Duration = Duration::from_millis(100);
/// Progress shows only once the work has gone on for this long.
const QUIET: Duration = Duration::from_secs(1);
/// A failure waits this long for the final report, so that a quick check says nothing twice.
const PATIENCE: Duration = Duration::from_millis(300);
/// After a signal, a process that is stuck outside the engines, as on a pipe, ends after this long.
const GRACE: Duration = Duration::from_secs(30);
const ERASE_LINE: &str = "\r\x1b[2K";

/// What is waiting to be written to standard error.
#[derive(Default)]
struct Screen {
    progress: Option<crate::budget::Progress>,
    /// Each failure that has not been shown, with when it was found.
    failures: Vec<(Instant, String)>,
    has_progress_line: bool,
    is_closed: bool,
}

impl Screen {
    // Nothing more can be said if the stream is closed, so errors in writing are dropped.
    fn draw(&mut self, elapsed: Duration) {
        let due = self.failures.iter().take_while(|it| it.0.elapsed() >= PATIENCE).count();
        if due > 0 {
            self.erase();
        }
        for (_, text) in self.failures.drain(..due) {
            let _ = writeln!(io::stderr(), "{text}");
        }
        if let Some(progress) = self.progress.filter(|_| elapsed >= QUIET) {
            self.has_progress_line = true;
            let _ = write!(io::stderr(), "{ERASE_LINE}{} s, {progress}", elapsed.as_secs());
        }
    }

    fn erase(&mut self) {
        if std::mem::take(&mut self.has_progress_line) {
            let _ = write!(io::stderr(), "{ERASE_LINE}");
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Terminal(Arc<Mutex<Screen>>);

impl Terminal {
    /// Makes the run report here, and stop at Ctrl-C or SIGTERM.
    pub fn attach(settings: &mut Settings) -> Self {
        let (this, stop) = (Self::default(), catch_signals());
        settings.limits.interrupt = Some(Arc::clone(&stop));
        if io::stderr().is_terminal() {
            let this = this.clone();
            settings.limits.observer = Some(Arc::new(move |it| this.screen().progress = Some(it)));
        }
        let terminal = this.clone();
        settings.request.on_failure = Some(Arc::new(move |findings, goal| {
            let text = findings.early_failure(goal);
            terminal.screen().failures.push((Instant::now(), text));
        }));
        let terminal = this.clone();
        // Without the thread, the final report still says it all.
        if has_room_for_a_thread() {
            let thread = std::thread::Builder::new().stack_size(128 << 10);
            let _ = thread.spawn(move || terminal.watch(&stop));
        }
        this
    }

    /// Clears the way for the final report.
    pub fn close(&self) {
        let mut screen = self.screen();
        screen.erase();
        screen.is_closed = true;
    }

    fn screen(&self) -> MutexGuard<'_, Screen> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Draws until a signal comes, and then sees to it that the process ends.
    fn watch(&self, stop: &AtomicBool) {
        let started = Instant::now();
        while !stop.load(Relaxed) {
            std::thread::sleep(TICK);
            let mut screen = self.screen();
            if !screen.is_closed {
                screen.draw(started.elapsed());
            }
        }
        std::thread::sleep(GRACE);
        std::process::exit(128 + SIGTERM);
    }
}

/// A flag that Ctrl-C and SIGTERM set. A second Ctrl-C exits at once. A second SIGTERM does not, as
/// `timeout` sends two.
fn catch_signals() -> Arc<AtomicBool> {
    let stop = Arc::new(AtomicBool::new(false));
    // Where the system refuses a handler, the signal just ends the process.
    let _ = flag::register_conditional_shutdown(SIGINT, 128 + SIGINT, Arc::clone(&stop));
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register(signal, Arc::clone(&stop));
    }
    stop
}
