//! GML: nested lists of keys and values. A node's name is its `id`, since labels need not differ.

use super::MAX_DEPTH;
use super::problem::{Flaw, Line, Problem};
use super::sketch::{Sketch, is_integer};
use super::text::Cursor;
use crate::topology::error::Excerpt;

/// How far the end of an unquoted name is looked for, in bytes.
const LONGEST_NAME: usize = 256;

/// Whether `graph [` comes first, after a few entries such as `Creator "yEd"` at most.
pub(super) fn is_gml(text: &str) -> bool {
    let mut list = List { cursor: &mut Cursor::new(text), opened: None, depth: 0 };
    for _ in 0..16 {
        match list.entry() {
            Ok(Some(Entry { key, value: None, .. })) => return key.eq_ignore_ascii_case("graph"),
            Ok(Some(_)) => {}
            Ok(None) | Err(_) => break,
        }
    }
    false
}

pub(super) fn read(text: &str, sketch: &mut Sketch) -> Result<(), Flaw> {
    let mut file = List { cursor: &mut Cursor::new(text), opened: None, depth: 0 };
    let mut graphs = 0;
    while let Some(entry) = file.entry()? {
        if entry.opens("graph") {
            graphs += 1;
            if graphs > 1 {
                return Err(Problem::SecondGraph.at(entry.line));
            }
            graph(file.inner(&entry)?, sketch)?;
        } else {
            file.skip(&entry)?;
        }
    }
    if graphs == 0 {
        return Err(Problem::CutShort("`graph [`").at(file.cursor.line));
    }
    sketch.check_declared()
}

fn graph(mut list: List, sketch: &mut Sketch) -> Result<(), Flaw> {
    while let Some(entry) = list.entry()? {
        sketch.meter.step(1)?;
        if entry.opens("node") {
            let [id] = list.inner(&entry)?.values("node", ["id"])?;
            sketch.declare(id, entry.line)?;
        } else if entry.opens("edge") {
            let [source, target] = list.inner(&entry)?.values("edge", ["source", "target"])?;
            sketch.edge(source, target, entry.line)?;
        } else {
            list.skip(&entry)?;
        }
    }
    Ok(())
}

fn expected(expected: &'static str, found: &str, line: Line) -> Flaw {
    Problem::Expected { expected, found: Excerpt::of(found) }.at(line)
}

struct Entry<'a> {
    key: &'a str,
    /// `None` for a list, whose entries come next.
    value: Option<&'a str>,
    line: Line,
}

impl Entry<'_> {
    fn opens(&self, key: &str) -> bool {
        self.value.is_none() && self.key.eq_ignore_ascii_case(key)
    }
}

/// A list that is being read. The file itself is the list that no bracket opened.
struct List<'c, 'a> {
    cursor: &'c mut Cursor<'a>,
    opened: Option<Line>,
    depth: usize,
}

impl<'a> List<'_, 'a> {
    fn entry(&mut self) -> Result<Option<Entry<'a>>, Flaw> {
        let (key, line) = self.token()?;
        match (key, self.opened) {
            ("", None) | ("]", Some(_)) => return Ok(None),
            ("", Some(opened)) => return Err(Problem::Unclosed("list").at(opened)),
            _ if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => {}
            _ => return Err(expected("a key, such as `node` or `edge`", key, line)),
        }
        let before = self.cursor.rest;
        let value = match self.token()? {
            ("", _) => return Err(Problem::CutShort("a value").at(line)),
            ("]", line) => return Err(expected("a value", "]", line)),
            ("[", _) => None,
            (value, _) if value.starts_with('"') => Some(value.trim_matches('"')),
            (value, _) => Some(
                self.bare(value, &before[before.len() - self.cursor.rest.len() - value.len()..]),
            ),
        };
        Ok(Some(Entry { key, value, line }))
    }

    /// The value that starts with the unquoted `word`, with which `text` starts too.
    fn bare(&mut self, word: &'a str, text: &'a str) -> &'a str {
        // `+7` and `007` are the integer 7.
        let digits = word.strip_prefix('+').unwrap_or(word);
        if is_integer(digits) {
            return &digits[digits.find(|digit| digit != '0').unwrap_or(digits.len() - 1)..];
        }
        // Gephi writes `id Jean Valjean`, with no quotes and alone on its line.
        let rest = &self.cursor.rest[..self.cursor.rest.floor_char_boundary(LONGEST_NAME)];
        let Some((rest, _)) = rest.split_once('\n') else { return word };
        let is_key = |word| ["id", "label", "source", "target", "value", "weight"].contains(&word);
        if word.parse::<f64>().is_ok()
            || rest.contains(['[', ']', '"', '#'])
            || rest.split_whitespace().any(is_key)
        {
            return word;
        }
        text[..word.len() + self.cursor.take(rest.len()).len()].trim_end()
    }

    fn inner(&mut self, entry: &Entry) -> Result<List<'_, 'a>, Flaw> {
        if self.depth == MAX_DEPTH {
            return Err(Problem::TooDeep.at(entry.line));
        }
        Ok(List { cursor: self.cursor, opened: Some(entry.line), depth: self.depth + 1 })
    }

    /// Passes over the entry's list, if it has one.
    fn skip(&mut self, entry: &Entry) -> Result<(), Flaw> {
        if entry.opens("node") || entry.opens("edge") {
            let expected_here = "the file's one `graph [` around every node and edge";
            return Err(expected(expected_here, entry.key, entry.line));
        } else if entry.value.is_none() {
            let mut inner = self.inner(entry)?;
            while let Some(entry) = inner.entry()? {
                inner.skip(&entry)?;
            }
        }
        Ok(())
    }

    /// Reads the whole list, which must hold each of the keys once.
    fn values<const N: usize>(
        mut self,
        element: &'static str,
        keys: [&'static str; N],
    ) -> Result<[&'a str; N], Flaw> {
        let line = self.opened.unwrap_or(Line::FIRST);
        let needs = |at: usize| Problem::Attribute { element, attribute: keys[at] }.at(line);
        let mut values = [""; N];
        while let Some(entry) = self.entry()? {
            match (keys.iter().position(|key| key.eq_ignore_ascii_case(entry.key)), entry.value) {
                (Some(at), Some(value)) if values[at].is_empty() => values[at] = value,
                (Some(at), _) => return Err(needs(at)),
                (None, _) => self.skip(&entry)?,
            }
        }
        values.iter().position(|value| value.is_empty()).map_or(Ok(values), |at| Err(needs(at)))
    }

    /// A bracket, a word or a string with its quotes. It is empty at the end of the file.
    fn token(&mut self) -> Result<(&'a str, Line), Flaw> {
        let cursor = &mut *self.cursor;
        cursor.take_while(char::is_whitespace);
        while cursor.eat("#") {
            cursor.take_line();
            cursor.take_while(char::is_whitespace);
        }
        let line = cursor.line;
        let token = if let Some(string) = cursor.rest.strip_prefix('"') {
            let length = string.find('"').ok_or(Problem::Unclosed("string").at(line))?;
            cursor.take(length + 2)
        } else if cursor.rest.starts_with(['[', ']']) {
            cursor.take(1)
        } else {
            cursor.take_while(|c| !c.is_whitespace() && !matches!(c, '[' | ']' | '"'))
        };
        Ok((token, line))
    }
}
