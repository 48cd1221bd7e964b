//! Writes random protocols from `grammar.txt`. The build script uses this file too.

use std::collections::BTreeSet;

use fastrand::Rng;

type Scope = BTreeSet<&'static str>;

/// One line of the grammar.
#[derive(Clone, Copy)]
pub struct Production {
    pub line: &'static str,
    sort: &'static str,
    needs: &'static str,
    is_nested: bool,
    text: &'static str,
}

pub fn grammar() -> Vec<Production> {
    let lines = include_str!("grammar.txt").lines();
    let production = |line: &'static str| {
        let (head, rest) = line.split_at(line.find(['=', '>']).unwrap());
        let (sort, needs) = head.trim().split_once(' ').unwrap_or((head.trim(), ""));
        let (needs, is_nested) = (needs.trim_matches(['[', ']']), rest.starts_with('>'));
        Production { line, sort, needs, is_nested, text: rest[1..].trim_start() }
    };
    lines.filter(|line| line.starts_with(char::is_alphabetic)).map(production).collect()
}

/// What goes inside `protocol! { .. }`, and the lines of the grammar that wrote it.
pub fn protocol(seed: u64) -> (String, BTreeSet<&'static str>) {
    let mut writer =
        Writer { grammar: grammar(), rng: Rng::with_seed(seed), names: 0, used: BTreeSet::new() };
    (writer.sort("protocol", &Scope::new(), 2), writer.used)
}

struct Writer {
    grammar: Vec<Production>,
    rng: Rng,
    names: u32,
    used: BTreeSet<&'static str>,
}

impl Writer {
    /// `depth` is how many more forms may nest.
    fn sort(&mut self, sort: &str, scope: &Scope, depth: u32) -> String {
        if sort == "fresh" {
            self.names += 1;
            return self.names.to_string();
        }
        let fits = |it: &&Production| {
            let mut needs = it.needs.split_terminator(',');
            it.sort == sort
                && needs.all(|name| scope.contains(name))
                && (depth > 0 || !it.is_nested)
        };
        let fitting: Vec<_> = self.grammar.iter().filter(fits).copied().collect();
        let chosen = self.rng.choice(fitting).unwrap_or_else(|| panic!("no {sort} in {scope:?}"));
        self.used.insert(chosen.line);
        self.fill(chosen.text, scope, depth - u32::from(chosen.is_nested))
    }

    fn fill(&mut self, text: &'static str, scope: &Scope, depth: u32) -> String {
        let mut pieces = text.split('$');
        let mut written = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let end = piece.find(|it: char| !it.is_alphabetic()).unwrap_or(piece.len());
            let ((sort, mut rest), mut scope) = (piece.split_at(end), scope.clone());
            if rest.starts_with("[+") || rest.starts_with("[-") {
                let (changes, after) = rest[1..].split_once(']').unwrap();
                for (sign, name) in changes.split(',').map(|change| change.split_at(1)) {
                    _ = if sign == "+" { scope.insert(name) } else { scope.remove(name) };
                }
                rest = after;
            }
            written += &(self.sort(sort, &scope, depth) + rest);
        }
        written
    }
}
