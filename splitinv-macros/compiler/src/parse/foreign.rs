//! Rust that the language lacks, by name, with what to write in its place.

use super::ast::Name;
use super::cursor::Cursor;
use crate::errors::Error;

/// Whether the parser gives the word a meaning, so that it cannot be a name.
pub fn is_keyword(word: &str) -> bool {
    matches!(word, "if" | "else" | "match" | "let" | "for" | "in" | "true" | "false" | "pub")
        || matches!(word, "as" | "mut" | "fn" | "struct" | "self")
        || keyword(word).is_some()
}

/// An error for the next token, if it begins something that only Rust has.
pub fn explain(input: &Cursor) -> Option<Error> {
    let gives_value = input.peek(1).is_some() && !input.is_char(1, ';') && !input.is_char(1, ',');
    let found = match input.word(0) {
        Some(word) if word == "return" && gives_value => Some((
            "`return`",
            "end each branch with its value, and move what follows into an `else`; in place of a loop, use `.any(..)` or `.find(..)`",
        )),
        word => word.and_then(|word| keyword(&word)),
    };
    let (what, cure) = found.or_else(|| operator(input.operator()?))?;
    Some(input.error(format!("protocols have no {what}; {cure}")))
}

fn keyword(word: &str) -> Option<(&'static str, &'static str)> {
    const LOOP: &str = "use `for i in 0..N`, or a rule that fires again";
    const EXIT: &str = "put the statements to skip under an `if`";
    Some(match word {
        "while" => ("`while` loops", LOOP),
        "loop" => ("`loop`", LOOP),
        "return" => ("`return`", EXIT),
        "break" => ("`break`", EXIT),
        "continue" => ("`continue`", EXIT),
        "impl" => ("`impl` blocks", "write a `fn` that takes the value as a parameter"),
        "trait" => ("traits", "write it outside the macro"),
        "use" => ("`use`", "declare each `const` and `enum` inside the macro"),
        "mod" => ("modules", "put the whole macro inside one"),
        "static" => ("`static` items", "use a `const`, or a variable in `shared { .. }`"),
        "unsafe" => ("`unsafe`", "remove it"),
        "async" | "await" => ("`async` or `await`", "a rule waits until its guard is true"),
        _ => return None,
    })
}

fn operator(operator: &str) -> Option<(&'static str, &'static str)> {
    Some(match operator {
        "?" => ("`?` operator", "use `.unwrap()`, `if let` or `match`"),
        "@" => ("`@` patterns", "bind the name, and test it in an `if` guard"),
        "'" => ("labels or lifetimes", "remove it"),
        _ => return None,
    })
}

pub fn invocation(name: &Name) -> Error {
    let cure = match name.text.as_str() {
        "vec" => "write `[a, b]`, for an array or a collection",
        "debug_assert" | "debug_assert_eq" | "debug_assert_ne" => "leave out `debug_`",
        _ => "the macros are `assert!`, `assert_eq!`, `assert_ne!`, `matches!` and `unreachable!`",
    };
    name.site().error(format!("protocols have no `{name}!`; {cure}"))
}
