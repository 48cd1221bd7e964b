//! A file's bytes as text: the one place that knows about encodings and line endings.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::problem::{Doubt, Flaw, Line, Problem};
use super::sketch::Sketch;

/// The text, with no byte-order marks, and with every line ended by `\n`.
pub(super) fn decode(bytes: Vec<u8>, sketch: &mut Sketch) -> Result<String, Flaw> {
    if let Some(format) = packed(&bytes) {
        return Err(Problem::OtherFormat(format).at(Line::FIRST));
    }
    let text = match utf16(&bytes) {
        Some(encoding) => strictly(encoding, &bytes)?,
        None => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => match declared(error.as_bytes()) {
                Some(encoding) => strictly(encoding, error.as_bytes())?,
                None => legacy(error.as_bytes(), sketch),
            },
        },
    };
    let text = tidy(text);
    match text.bytes().position(|byte| byte < b' ' && !byte.is_ascii_whitespace()) {
        Some(at) => Err(Problem::Control(text.as_bytes()[at]).at(Line::FIRST.after(&text[..at]))),
        None => Ok(text),
    }
}

fn packed(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => Some("a workbook or an archive"),
        [0x1f, 0x8b, ..] => Some("a compressed file"),
        _ => None,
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

fn tidy(mut text: String) -> String {
    // DOS ends a file with Ctrl-Z. Files that were joined have marks in the middle.
    text.truncate(text.trim_end_matches('\x1a').len());
    let marks = [("\u{feff}", ""), ("\u{200b}", "")];
    let breaks = ["\r\n", "\r", "\u{85}", "\u{2028}", "\u{2029}"].map(|ending| (ending, "\n"));
    for (from, to) in marks.into_iter().chain(breaks) {
        if text.contains(from) {
            text = text.replace(from, to);
        }
    }
    if !text.ends_with('\n') {
        text.push('\n');
    }
    text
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
