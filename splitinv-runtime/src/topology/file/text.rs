//! A file's bytes as text: the one place that knows about encodings and line endings.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::foreign;
use super::problem::{Doubt, Flaw, Line, Problem};
use super::sketch::Sketch;
use crate::budget::Halt;
use crate::budget::meter::Meter;

/// The text in its composed form (NFC), with no byte-order marks, and with every line ended by
/// `\n`. It takes the place of the bytes in the sketch's meter.
pub(super) fn decode(bytes: Vec<u8>, sketch: &mut Sketch) -> Result<String, Flaw> {
    if let Some(format) = foreign::of_bytes(&bytes) {
        return Err(Problem::Foreign(format).at(Line::FIRST));
    }
    let wide = utf16(&bytes);
    let text = if wide.is_none() && str::from_utf8(&bytes).is_ok() {
        String::from_utf8(bytes).expect("it was just found valid")
    } else {
        // A byte becomes three at most.
        let most = 3 * bytes.len() as u64;
        sketch.meter.claim(most)?;
        let mut text = match wide.or_else(|| declared(&bytes)) {
            Some(encoding) => strictly(encoding, &bytes)?,
            None => legacy(&bytes, sketch),
        };
        text.shrink_to_fit();
        sketch.meter.release(most + bytes.capacity() as u64 - text.capacity() as u64);
        text
    };
    let text = tidy(text, &mut sketch.meter)?;
    match text.bytes().position(|byte| byte < b' ' && !byte.is_ascii_whitespace()) {
        Some(at) => Err(Problem::Control(text.as_bytes()[at]).at(Line::FIRST.after(&text[..at]))),
        None => Ok(text),
    }
}

/// Without a mark, UTF-16 shows in the zero half of its separators and digits.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return (encoding != UTF_8).then_some(encoding);
    }
    let units = || bytes.chunks_exact(2).take(2048);
    let [first, second] = [0, 1].map(|half| units().filter(|unit| unit[half] == 0).count());
    let encoding = if first > second { UTF_16BE } else { UTF_16LE };
    (8 * first.abs_diff(second) > units().count()).then_some(encoding)
}

/// The legacy encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|&e| e != UTF_8 && e.is_ascii_compatible())
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, Flaw> {
    match encoding.decode_without_bom_handling(bytes) {
        (text, false) => Ok(text.into_owned()),
        (text, true) => {
            let readable = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
            Err(Problem::NotText.at(Line::FIRST.after(readable)))
        }
    }
}

/// Keeps what is valid UTF-8, so that a name is one node even in a file that two editors wrote.
fn legacy(bytes: &[u8], sketch: &mut Sketch) -> String {
    let mut text = String::with_capacity(bytes.len());
    let mut first = None;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        first.get_or_insert_with(|| Line::FIRST.after(&text));
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    sketch.doubts.extend(first.map(|line| (line, Doubt::Encoding)));
    text
}

fn tidy(mut text: String, meter: &mut Meter) -> Result<String, Halt> {
    // DOS ends a file with Ctrl-Z. Files that were joined have marks in the middle.
    text.truncate(text.trim_end_matches('\x1a').len());
    const MARKS: [char; 2] = ['\u{feff}', '\u{200b}'];
    const BREAKS: [char; 4] = ['\r', '\u{85}', '\u{2028}', '\u{2029}'];
    let is_tidy = match text.is_ascii() {
        true => !text.contains('\r'),
        false => !text.contains(MARKS) && !text.contains(BREAKS) && is_nfc(&text),
    };
    if is_tidy && (text.ends_with('\n') || text.len() < text.capacity()) {
        text.extend((!text.ends_with('\n')).then_some('\n'));
        return Ok(text);
    }
    let mut tidy = Vec::new();
    super::reserve(meter, &mut tidy, text.len() + 1)?;
    let mut before = ' ';
    // `ü` is one character on most systems and two on some, and must name one node.
    for c in text.chars().filter(|c| !MARKS.contains(c)).nfc() {
        meter.step(1)?;
        super::reserve(meter, &mut tidy, c.len_utf8() + 1)?;
        match (std::mem::replace(&mut before, c), c) {
            ('\r', '\n') => {}
            _ if BREAKS.contains(&c) => tidy.push(b'\n'),
            _ => tidy.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    if tidy.last() != Some(&b'\n') {
        tidy.push(b'\n');
    }
    meter.release(text.capacity() as u64);
    Ok(String::from_utf8(tidy).expect("it is made of characters"))
}

/// The text that a reader has yet to read, and the line on which it starts.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) rest: &'a str,
    pub(super) line: Line,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, line: Line::FIRST }
    }

    pub(super) fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        *self = Self { rest, line: self.line.after(taken) };
        taken
    }

    pub(super) fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len()))
    }

    /// Takes the rest of the line, but leaves its ending.
    pub(super) fn take_line(&mut self) -> &'a str {
        self.take_while(|c| c != '\n')
    }

    pub(super) fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest.starts_with(prefix);
        if found {
            self.take(prefix.len());
        }
        found
    }
}
