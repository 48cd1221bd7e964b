//! A file's bytes, unpacked if gzip has packed them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::problem::Problem;
use super::{MAX_BYTES, reserve};
use crate::budget::meter::Meter;

/// How much is read between two looks at the budget.
const CHUNK: usize = 1 << 16;

pub(super) fn read(path: &Path, meter: &mut Meter) -> Result<Vec<u8>, Problem> {
    let metadata = path.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(Problem::Directory);
    } else if metadata.len() > MAX_BYTES as u64 {
        return Err(Problem::TooLong);
    }
    let file = BufReader::new(File::open(path).map_err(unreadable)?);
    unpack(file, metadata.len() as usize, MAX_BYTES, meter)
}

/// Neither a pipe nor gzip says how long its content is, so the limit applies while reading.
pub(super) fn unpack(
    mut source: impl BufRead,
    length: usize,
    limit: usize,
    meter: &mut Meter,
) -> Result<Vec<u8>, Problem> {
    let is_packed = source.fill_buf().map_err(unreadable)?.starts_with(&[0x1f, 0x8b]);
    let (mut source, broken, too_long): (Box<dyn Read>, fn(_) -> _, _) = match is_packed {
        true => (Box::new(MultiGzDecoder::new(source)), broken_gzip, Problem::UnpacksTooLong),
        false => (Box::new(source), unreadable, Problem::TooLong),
    };
    let (mut bytes, mut chunk) = (Vec::new(), Vec::new());
    // The one more is for a last line's missing end.
    reserve(meter, &mut bytes, length + 1)?;
    while source.by_ref().take(CHUNK as u64).read_to_end(&mut chunk).map_err(broken)? > 0 {
        if bytes.len() + chunk.len() > limit {
            return Err(too_long);
        }
        meter.step(CHUNK)?;
        reserve(meter, &mut bytes, chunk.len() + 1)?;
        bytes.append(&mut chunk);
    }
    Ok(bytes)
}

fn unreadable(error: io::Error) -> Problem {
    match error.kind() {
        io::ErrorKind::NotFound => Problem::Missing,
        _ => Problem::Unreadable(error.to_string()),
    }
}

fn broken_gzip(error: io::Error) -> Problem {
    Problem::Gzip(error.to_string())
}
