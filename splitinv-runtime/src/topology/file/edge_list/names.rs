//! Looks among an edge list's names for one node under two spellings, and for what is no node.

use std::borrow::Cow;

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::protocol::NodeId;
use crate::topology::error::Excerpt;
use crate::topology::file::problem::{Doubt, Flaw, Problem};
use crate::topology::file::sketch::{Sketch, is_integer};

/// What R, pandas and databases write for a missing value.
const MISSING: [&str; 9] = ["NA", "N/A", "<NA>", "NaN", "nan", "None", "NULL", "null", "\\N"];
/// About what a table that doubles takes for one spelling, besides its text.
const SPELLING_BYTES: usize = 128;

pub(super) fn check(sketch: &mut Sketch) -> Result<(), Flaw> {
    let mut spellings: HashMap<String, NodeId> = HashMap::new();
    let (mut alike, mut first_word, mut words, mut claimed) = (None, None, 0, 0);
    for node in sketch.nodes() {
        sketch.meter.step(1)?;
        let name = sketch.name(node);
        let number = whole_number(name);
        let is_number = number.is_some();
        if !is_number {
            first_word.get_or_insert(node);
            words += 1;
        }
        let plain = number.unwrap_or_else(|| plain(name).into());
        if plain == name {
            continue;
        }
        let bytes = (SPELLING_BYTES + plain.len()) as u64;
        if let Some(twin) = sketch.find(&plain).or_else(|| spellings.insert(plain.into(), node)) {
            let (first, second) = (Excerpt::of(sketch.name(twin)), Excerpt::of(name));
            if is_number {
                return Err(Problem::SpeltTwice(first, second).at(sketch.line(node)));
            }
            alike.get_or_insert((sketch.line(node), Doubt::Alike(first, second)));
        }
        sketch.meter.claim(bytes)?;
        claimed += bytes;
    }
    sketch.meter.release(claimed);

    let about =
        |node, doubt: fn(_) -> _| (sketch.line(node), doubt(Excerpt::of(sketch.name(node))));
    let missing = MISSING.iter().find_map(|name| sketch.find(name));
    // A stray word among numbers, such as a total.
    let stray = first_word.filter(|_| 2 * words < sketch.node_count());
    let no_node = missing.map(|node| about(node, Doubt::MissingValue));
    let no_node = no_node.or_else(|| stray.map(|node| about(node, Doubt::AmongNumbers)));
    sketch.doubts.extend(alike.into_iter().chain(no_node));
    Ok(())
}

/// The name without what is easily overlooked: case, width, spaces, quotes and invisible marks.
fn plain(name: &str) -> String {
    let is_overlooked = |c: char| {
        c.is_whitespace()
            || matches!(c, '\'' | '‘' | '’' | '“' | '”' | '\u{ad}' | '\u{200c}'..='\u{200f}')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
    };
    name.nfkc().filter(|&c| !is_overlooked(c)).flat_map(char::to_lowercase).collect()
}

/// The `7` of `007`, `+7`, `7.0` or `7E+00`.
fn whole_number(name: &str) -> Option<Cow<'_, str>> {
    if name.contains("E+") || name.contains("e+") {
        let number: f64 = name.parse().ok()?;
        return (number.fract() == 0.0).then(|| number.to_string().into());
    }
    let name = name.strip_prefix('+').unwrap_or(name);
    let (digits, fraction) = name.split_once(['.', ',']).unwrap_or((name, ""));
    let zeros = digits.bytes().take_while(|&digit| digit == b'0').count();
    (is_integer(digits) && fraction.bytes().all(|digit| digit == b'0'))
        .then(|| digits[zeros.min(digits.len() - 1)..].into())
}
