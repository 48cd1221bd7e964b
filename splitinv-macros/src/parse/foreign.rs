//! Rust that the language lacks, by name, with what to write in its place.

use super::ast::Name;
use super::cursor::Cursor;
use crate::errors::nearest;

pub const TUPLES: &str = "protocols have no tuples; use an array, or take the values one by one";

/// Whether the parser gives the word a meaning, so that it cannot be a name.
pub fn is_keyword(word: &str) -> bool {
    matches!(word, "if" | "else" | "match" | "let" | "for" | "in" | "true" | "false" | "pub")
        || keyword(word).is_some()
}

/// An error for the next token, if it begins something that only Rust has.
pub fn explain(input: &Cursor) -> Option<syn::Error> {
    let found = input.word(0).and_then(|word| keyword(&word));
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
        "as" => {
            ("`as` casts", "all integer types mix, and `if b { 1 } else { 0 }` counts a `bool`")
        }
        "mut" => ("`mut` bindings", "shadow the name with another `let`, or declare a `var`"),
        "fn" => ("functions", "write the expression where it is used"),
        "struct" => ("`struct` items", "declare a `link` or a `process`"),
        "impl" => ("`impl` blocks", "write it after the macro, where the types exist"),
        "trait" => ("traits", "write it outside the macro"),
        "use" => ("`use`", "declare each `const` and `enum` inside the macro"),
        "mod" => ("modules", "put the whole macro inside one"),
        "static" => ("`static` items", "use a `const`, or a variable in `shared { .. }`"),
        "unsafe" => ("`unsafe`", "remove it"),
        "async" | "await" => ("`async` or `await`", "a rule waits until its guard is true"),
        "self" => ("`self`", "name a variable bare; the node itself is `me`"),
        _ => return None,
    })
}

fn operator(operator: &str) -> Option<(&'static str, &'static str)> {
    Some(match operator {
        "&" | "&=" => ("references or bitwise `&`", "use the value itself, or `&&`"),
        "|" | "|=" => ("bitwise `|`", "use `||`, or `matches!(x, A | B)`"),
        "^" | "^=" => ("bitwise `^`", "use `!=`"),
        "<<" | ">>" | "<<=" | ">>=" => ("shifts", "multiply or divide"),
        "*=" => ("`*=`", "write `x = x * e`"),
        "/=" => ("`/=`", "write `x = x / e`"),
        "%=" => ("`%=`", "write `x = x % e`"),
        "?" => ("`?` operator", "use `.unwrap()` or `match`"),
        "@" => ("`@` patterns", "bind the name, and test it in an `if` guard"),
        "'" => ("labels or lifetimes", "remove it"),
        _ => return None,
    })
}

pub fn method(name: &Name) -> syn::Error {
    const METHODS: [&str; 8] =
        ["all", "any", "count", "is_some", "is_none", "unwrap", "min", "max"];
    let cure = match name.text.as_str() {
        "iter" | "into_iter" | "iter_mut" | "clone" | "copied" => "leave it out".to_owned(),
        "len" => "use `.count(|_| true)`".to_owned(),
        "is_empty" => "use `.all(|_| false)`".to_owned(),
        "filter" => "put the test in `.count(|x| ..)`, `.any(..)` or `.all(..)`".to_owned(),
        "contains" => "use `.any(|x| x == ..)`".to_owned(),
        "unwrap_or" | "map" | "is_some_and" => "use `match`".to_owned(),
        other => match nearest(other, METHODS) {
            Some(method) => format!("did you mean `{method}`?"),
            None => format!("the methods are `{}`", METHODS.join("`, `")),
        },
    };
    name.site().error(format!("protocols have no method `{name}`; {cure}"))
}

pub fn invocation(name: &Name) -> syn::Error {
    let cure = match name.text.as_str() {
        "assert" => return name.site().error("`assert!` is a statement; move it to a rule's body"),
        "assert_eq" => "write `assert!(a == b)`",
        "assert_ne" => "write `assert!(a != b)`",
        "panic" | "unreachable" | "todo" | "unimplemented" => "write `assert!(false)`",
        "vec" => "write an array",
        _ => "the macros are `assert!` and `matches!`",
    };
    name.site().error(format!("protocols have no `{name}!`; {cure}"))
}

pub fn call(name: &Name) -> syn::Error {
    let cure = match name.text.as_str() {
        "min" | "max" => format!("write `a.{name}(b)`"),
        _ => "write the expression in place".to_owned(),
    };
    name.site().error(format!("protocols have no function calls, such as `{name}(..)`; {cure}"))
}
