//! Writes results and notes, without losing or half-writing anything.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::run::Failure;

/// A line on standard error.
pub(super) fn note(level: &str, message: &str) {
    // Nothing more can be said if the stream is closed.
    let _ = writeln!(io::stderr(), "{level}: {message}");
}

/// Writes to standard output. A reader that has seen enough and gone is no failure.
pub(super) fn print(text: &dyn Display) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::bad_input(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// A file that is replaced in one step, so that a failure leaves what was there.
pub(super) struct Destination {
    given: PathBuf,
    /// Past any symbolic links.
    path: PathBuf,
}

impl Destination {
    /// Refuses a path that cannot be written before the work is done, and one that is the input.
    pub fn new(given: &Path, input: &Path) -> Result<Self, Failure> {
        let this = Self {
            given: given.to_owned(),
            path: given.canonicalize().unwrap_or_else(|_| given.to_owned()),
        };
        if this.path.is_dir() || given.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(this.failure(&"it is a directory; name a file in it"));
        }
        if input.canonicalize().is_ok_and(|input| input == this.path) {
            return Err(this.failure(&"it is the network's own file; name another"));
        }
        if !this.folder().is_dir() {
            return Err(this.failure(&format!(
                "there is no directory {}; create it first",
                this.folder().display()
            )));
        }
        Ok(this)
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    fn failure(&self, cause: &dyn Display) -> Failure {
        Failure::bad_input(format!("cannot write {}: {cause}", self.given.display()))
    }

    pub fn write(&self, text: &str) -> Result<(), Failure> {
        self.replace(text).map_err(|error| self.failure(&error))
    }

    fn replace(&self, text: &str) -> io::Result<()> {
        let existing = self.path.metadata().ok();
        // A device or a pipe cannot be replaced, and holds nothing to lose.
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return std::fs::write(&self.path, text);
        }
        let mut draft = tempfile::Builder::new()
            .make_in(self.folder(), |path| std::fs::File::create_new(path))?;
        draft.write_all(text.as_bytes())?;
        existing
            .into_iter()
            .try_for_each(|existing| draft.as_file().set_permissions(existing.permissions()))?;
        draft.as_file().sync_all()?;
        draft.persist(&self.path).map(drop).map_err(|failed| failed.error)
    }
}
