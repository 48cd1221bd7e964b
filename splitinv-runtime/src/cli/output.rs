//! Writes results and notes, without losing or half-writing anything.

use std::fmt::Display;
use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Failure;

/// A line on standard error.
pub(super) fn note(level: &str, message: &str) {
    // Nothing more can be said if the stream is closed.
    let _ = writeln!(io::stderr(), "{}{}", label(level, message), message.trim_end());
}

/// Nothing, if the message comes from the compiler with its own label.
fn label(level: &str, message: &str) -> String {
    let label = format!("{level}: ");
    if message.starts_with(&label) { String::new() } else { label }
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

/// Where `--output` goes. A plain file is replaced in one step, so a failure leaves what was there.
pub(super) struct Destination {
    given: PathBuf,
    way: Way,
}

enum Way {
    /// The plain file at this path, which is past any symbolic links.
    Replace(PathBuf),
    /// A file that the process was started with, as `/dev/stdout` is. Its owner decides where
    /// writes go, which is at the end after `>>`.
    Stream(File),
    /// A device, a pipe, or another open file such as `/dev/fd/3`.
    Append,
}

impl Destination {
    /// Refuses, before the work is done, a path that cannot be written or is one of the inputs.
    pub fn new(given: &Path, inputs: &[(&str, Option<&Path>)]) -> Result<Self, Failure> {
        let way = Way::of(given, inputs).map_err(|error| failure(given, &error))?;
        Ok(Self { given: given.to_owned(), way })
    }

    pub fn write(self, text: &str) -> Result<(), Failure> {
        let written = match self.way {
            Way::Replace(path) => replace(&path, text),
            Way::Stream(mut stream) => stream.write_all(text.as_bytes()),
            Way::Append => (OpenOptions::new().append(true).open(&self.given))
                .and_then(|mut file| file.write_all(text.as_bytes())),
        };
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(failure(&self.given, &error))
            }
            _ => Ok(()),
        }
    }
}

impl Way {
    fn of(given: &Path, inputs: &[(&str, Option<&Path>)]) -> io::Result<Self> {
        if given.is_dir() || given.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::other("it is a directory; name a file in it"));
        }
        let real = given.canonicalize().ok().filter(|path| path.is_file());
        let is_given = |input: &Path| real.is_some() && input.canonicalize().ok() == real;
        if let Some((whose, _)) = inputs.iter().find(|input| input.1.is_some_and(is_given)) {
            return Err(io::Error::other(format!("it is the {whose}'s own file; name another")));
        }
        let hops = symbolic_links(given)?;
        let path = hops.last().expect("the given path is the first hop");
        if let Ok(existing) = given.metadata() {
            if let Some(stream) = standard_stream(&existing) {
                return Ok(Self::Stream(stream));
            }
            if !existing.is_file() || hops.iter().any(|hop| names_open_file(hop)) {
                return Ok(Self::Append);
            }
            // Renaming over a file would get round its permissions.
            if existing.permissions().readonly() {
                return Err(io::Error::other("it is read-only; make it writable, or name another"));
            }
            OpenOptions::new().write(true).open(given)?;
        }
        if !folder(path).is_dir() {
            let folder = folder(path).display();
            return Err(io::Error::other(format!(
                "there is no directory {folder}; create it first"
            )));
        }
        draft_beside(path)?;
        Ok(Self::Replace(path.clone()))
    }
}

fn failure(path: &Path, cause: &io::Error) -> Failure {
    Failure::bad_input(format!("cannot write {}: {cause}", path.display()))
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path, and each that a symbolic link leads on to. The last need not exist.
fn symbolic_links(path: &Path) -> io::Result<Vec<PathBuf>> {
    const MOST: usize = 40;
    let follow = |link: &PathBuf| Some(folder(link).join(link.read_link().ok()?));
    let hops: Vec<_> = std::iter::successors(Some(path.to_owned()), follow).take(MOST).collect();
    if hops.len() == MOST {
        Err(io::Error::other("its symbolic links form a loop"))
    } else {
        Ok(hops)
    }
}

/// Whether the path stands for a file descriptor.
fn names_open_file(path: &Path) -> bool {
    let is_system = |folder: &Path| folder.starts_with("/proc") || folder.starts_with("/dev");
    folder(path).canonicalize().is_ok_and(|folder| is_system(&folder) && folder.ends_with("fd"))
}

/// Standard output or standard error, if that is this very file.
#[cfg(unix)]
fn standard_stream(file: &std::fs::Metadata) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let streams =
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    streams.into_iter().flatten().map(File::from).find(|stream| {
        stream.metadata().is_ok_and(|it| (it.dev(), it.ino()) == (file.dev(), file.ino()))
    })
}

#[cfg(not(unix))]
fn standard_stream(_: &std::fs::Metadata) -> Option<File> {
    None
}

/// A new file, with the usual permissions, that is deleted when dropped.
fn draft_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    tempfile::Builder::new().make_in(folder(path), |path| File::create_new(path))
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let mut draft = draft_beside(path)?;
    draft.write_all(text.as_bytes())?;
    if let Ok(existing) = path.metadata() {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}
