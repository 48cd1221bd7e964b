//! What to write in place of a method that Rust has and protocols lack.

use super::Checker;
use crate::errors::{Reported, nearest};
use crate::parse::ast::Name;

impl Checker<'_, '_> {
    /// `methods` are those that the `owner` does have.
    pub(super) fn no_method(&mut self, name: &Name, owner: &str, methods: &[&str]) -> Reported {
        let text = name.text.as_str();
        if methods.contains(&text) {
            let cure = "give a fold a closure, and `sum`, `min` or `max` nothing";
            return self
                .report(name.site(), format!("`{name}` takes other arguments on {owner}; {cure}"));
        }
        let cure = if self.functions_in_view().any(|function| function.name.text == text) {
            format!("call the function as `{name}(value)`")
        } else if let Some(cure) = substitute(text, methods) {
            cure.to_owned()
        } else if let Some(near) = nearest(text, methods.iter().copied()) {
            format!("did you mean `{near}`?")
        } else if methods.is_empty() {
            "declare a `fn` that takes it as a parameter".to_owned()
        } else {
            format!("its methods are `{}`", methods.join("`, `"))
        };
        self.report(name.site(), format!("{owner} has no method `{name}`; {cure}"))
    }
}

fn substitute(method: &str, others: &[&str]) -> Option<&'static str> {
    let has = |method| others.contains(&method);
    Some(match method {
        "push" | "insert" | "send" if has("push_back") => "use `push_back`",
        "push" | "push_back" | "add" if has("insert") => "use `insert`",
        "pop" | "pop_back" if has("pop_front") => {
            "use `pop_front()`, or `remove(i)` for another position"
        }
        "first" | "peek" | "last" | "get" if has("front") => "use `front()`, `back()` or `q[i]`",
        "push_front" => {
            "copy the queue with `let`, assign `[x]` to it, and push the copy's elements in a `for`"
        }
        "first" | "last" | "get" => "index it, under a test of `len()` where that is needed",
        "swap" => "assign the two elements, with a `let` for the first",
        "fill" => "assign `[x; N]`",
        "expect" => "use `unwrap()`",
        "as_mut" | "replace" | "get_or_insert" => "assign the whole `Option`",
        "map_or" => "use `.map(..).unwrap_or(..)`",
        "and_then" | "or" | "or_else" | "unwrap_or_else" | "unwrap_or_default" => {
            "use `unwrap_or`, `if let` or `match`"
        }
        "iter_mut" => "use `for i in 0..N` on an array, and a plain `for` on a group",
        "for_each" => "use a `for`",
        "fold" | "reduce" => "use a `let mut` and a `for`, or `.sum()`, `.min()` or `.max()`",
        "rev" | "zip" | "skip" | "step_by" | "windows" => "go over a range of positions, and index",
        "filter_map" | "flatten" => "write `.filter(|x| x.is_some()).map(|x| x.unwrap())`",
        "max_by_key" | "min_by_key" => {
            "map each element to a tuple that begins with the key, and take `.max()` or `.min()`"
        }
        "extend" | "union" | "retain" | "difference" | "intersection" | "collect" | "drain" => {
            "use a `for` that adds or removes each element"
        }
        "find" | "next" => {
            "use `for x in items.filter(..)`, or take the element as a rule's parameter and test it in the guard"
        }
        "position" => "write `(0..N).filter(|i| ..).min()`",
        "cmp" | "partial_cmp" => "compare with `<`, `==` and `>`",
        "rem_euclid" => "write `(a % n + n) % n`",
        "wrapping_add" | "wrapping_sub" | "checked_add" | "checked_sub" | "saturating_add" => {
            "integers never overflow, so write `%` or `.min(..)`"
        }
        _ => return None,
    })
}
