//! Reads a value back from the text that a report gives it.

use splitinv_ir::{Cell, Fields, Scalar, Type, Value};

/// The value of a type that this text stands for. `pid` finds a member by its node's label.
pub(super) fn parse(ty: &Type, text: &str, pid: &dyn Fn(&str) -> Option<u32>) -> Option<Value> {
    let mut reader = ValueReader { rest: text, pid };
    reader.value(ty).filter(|_| reader.rest.trim().is_empty())
}

/// The number that a rule's parameter has for this text.
pub(super) fn parse_cell(cell: &Cell, text: &str) -> Option<i64> {
    let mut text = text.trim();
    for code in 0..cell.nones {
        if text == "None" {
            return Some(cell.value(code.into()));
        }
        text = text.strip_prefix("Some(")?.strip_suffix(')')?;
    }
    let ty = Type::Scalar(cell.scalar);
    Some(ty.encode(&parse(&ty, text, &|_| None)?)?[0])
}

/// Splits off a word, a number or a node's label, which is in quotes unless it is one word.
pub(super) fn split_word(text: &str) -> (&str, &str) {
    let mut is_escaped = false;
    let mut is_closing = |c| !std::mem::replace(&mut is_escaped, c == '\\') && c == '"';
    let end = match text.strip_prefix('"') {
        // An escaped backslash escapes nothing.
        Some(quoted) => quoted.replace("\\\\", "..").find(&mut is_closing).map(|at| at + 2),
        None => text.find(|c: char| !c.is_alphanumeric() && !"_-.".contains(c)),
    };
    text.split_at(end.unwrap_or(text.len()))
}

struct ValueReader<'a> {
    rest: &'a str,
    pid: &'a dyn Fn(&str) -> Option<u32>,
}

impl<'a> ValueReader<'a> {
    fn eat(&mut self, sign: &str) -> Option<()> {
        self.rest = self.rest.trim_start().strip_prefix(sign)?;
        Some(())
    }

    fn word(&mut self) -> &'a str {
        let word;
        (word, self.rest) = split_word(self.rest.trim_start());
        word
    }

    fn value(&mut self, ty: &Type) -> Option<Value> {
        Some(match *ty {
            Type::Scalar(Scalar::Rank { of, .. }) => self.value(of)?,
            Type::Scalar(Scalar::Bool) => Value::Bool(self.word().parse().ok()?),
            Type::Scalar(Scalar::Int { .. }) => Value::Int(self.word().parse().ok()?),
            Type::Scalar(Scalar::Pid) => Value::Pid((self.pid)(self.word())?),
            Type::Scalar(Scalar::Enum { variants, .. }) => {
                let name = self.word();
                Value::Variant(variants.iter().position(|&it| it == name)? as u16, Vec::new())
            }
            Type::Option(_) if self.eat("None").is_some() => Value::Option(None),
            Type::Option(inner) => {
                self.eat("Some(")?;
                let value = self.value(inner)?;
                self.eat(")")?;
                Value::Option(Some(value.into()))
            }
            Type::Enum { variants, .. } => {
                let name = self.word();
                let at = variants.iter().position(|it| it.name == name)?;
                Value::Variant(at as u16, self.fields(&variants[at])?)
            }
            // As with the protocol, a struct's name is not compared.
            Type::Struct(fields) => {
                self.word();
                Value::List(self.fields(&fields)?)
            }
            Type::Array(element, _)
            | Type::Queue(element, _)
            | Type::Bag(element, _)
            | Type::Set(element) => {
                self.eat("[")?;
                let mut items = Vec::new();
                while self.eat("]").is_none() {
                    items.push(self.value(element)?);
                    self.eat(",");
                }
                Value::List(items)
            }
        })
    }

    fn fields(&mut self, fields: &Fields) -> Option<Vec<Value>> {
        if fields.types.is_empty() {
            return Some(Vec::new());
        }
        let (open, close) = if fields.labels.is_empty() { ("(", ")") } else { ("{", "}") };
        self.eat(open)?;
        let mut values = vec![None; fields.types.len()];
        for position in 0..fields.types.len() {
            let mut at = position;
            if !fields.labels.is_empty() {
                let label = self.word();
                at = fields.labels.iter().position(|&it| it == label)?;
                self.eat(":")?;
            }
            values[at] = Some(self.value(&fields.types[at])?);
            self.eat(",");
        }
        self.eat(close)?;
        values.into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_is_read_back_from_its_text() {
        const SMALL: Type = Type::Scalar(Scalar::Int { low: -1, high: 1 });
        const FLAG: Type = Type::Option(&Type::Option(&Type::Scalar(Scalar::Bool)));
        const MESSAGE: Type = Type::Enum {
            name: "Message",
            variants: &[
                Fields { name: "Nonesuch", labels: &[], types: &[] },
                Fields { name: "Ask", labels: &[], types: &[SMALL] },
                Fields { name: "Grant", labels: &["a", "b"], types: &[FLAG, SMALL] },
            ],
        };
        const ONE: Type = Type::Struct(Fields { name: "", labels: &[], types: &[SMALL] });
        let types = [
            Type::Queue(&MESSAGE, 2),
            Type::Option(&MESSAGE),
            Type::Set(&ONE),
            Type::Array(&FLAG, 2),
        ];
        for ty in types {
            for value in (0..ty.count()).map(|rank| ty.unrank(rank)) {
                let text = ty.text(&value, &|_| String::new());
                assert_eq!(parse(&ty, &text, &|_| None), Some(value), "{text}");
                assert_eq!(parse(&ty, &text[..text.len() - 1], &|_| None), None, "{text}");
            }
        }
    }

    #[test]
    fn a_quoted_label_ends_at_its_own_quote() {
        for name in ["a b", "it's \"x\"", "ends in \\", "\\\"", "é ]"] {
            let label = format!("{name:?}");
            assert_eq!(split_word(&format!("{label}'s \"x\"")), (&*label, "'s \"x\""));
        }
    }
}
