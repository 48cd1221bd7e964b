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
        } else if let Some(near) = nearest(text, methods.iter().copied())
            // A name such as `map_while` is another method, and no slip of the fingers.
            && !text.starts_with(&format!("{near}_"))
        {
            format!("did you mean `{near}`?")
        } else if methods.is_empty() {
            "declare a `fn` that takes it as a parameter".to_owned()
        } else {
            let chains = if methods.contains(&"clear") {
                ", and those of a chain, such as `all`"
            } else {
                ""
            };
            format!("its methods are `{}`{chains}", methods.join("`, `"))
        };
        self.report(name.site(), format!("{owner} has no method `{name}`; {cure}"))
    }
}

/// How to fold over the elements of elements.
pub const NESTED: &str =
    "fold each inner one, as in `.map(|l| l.inbox.count(..)).sum()` or `.all(|l| l.inbox.all(..))`";

/// How to change one link of a group.
pub const ONE_LINK: &str = "to change one link, take it as a rule's parameter, or write `for l in links.iter().filter(|l| l.peer.index == to) { .. }`";

/// The type is known by the `others` methods that it has, as a cure suits only some types.
fn substitute(method: &str, others: &[&str]) -> Option<&'static str> {
    let has = |method| others.contains(&method);
    let (is_queue, is_array_or_chain) = (has("push_back"), has("all"));
    Some(match method {
        "cmp" | "partial_cmp" => "compare with `<`, `==` and `>`",
        "into" | "to_owned" | "to_vec" | "as_slice" | "borrow" => "leave it out",
        _ if others.is_empty() => return None,
        _ if has("unwrap") => return for_option(method),
        _ if has("abs") => return for_integer(method),
        "push" | "insert" | "send" if is_queue => "use `push_back`",
        "push" | "push_back" | "add" if has("insert") => "use `insert`",
        "pop" | "pop_back" if is_queue => "use `pop_front()`, or `remove(i)` for another position",
        "pop" | "pop_first" | "pop_last" | "swap_remove" if has("insert") => {
            "take the element as a rule's parameter, or with `.min()` or `.max()`, and `remove` it"
        }
        "push" | "push_back" | "insert" | "pop" | "remove" | "clear" if is_array_or_chain => {
            "an array has a fixed length, so assign an element, or declare a `Queue` or a `Set`"
        }
        "first" | "peek" | "get" if is_queue => "use `front()`, `back()` or `q[i]`",
        "first" => "use `.iter().next()`",
        "get" | "get_mut" | "nth" if is_array_or_chain => {
            "index it, under a test of `len()` where that is needed"
        }
        "front_mut" | "back_mut" | "get_mut" if is_queue => "assign `q[i]`",
        "push_front" if is_queue => {
            "copy the queue with `let`, assign `[x]` to it, and push the copy's elements in a `for`"
        }
        "is_superset" if has("is_subset") => "turn it round, as in `b.is_subset(a)`",
        "starts_with" => "write `b.len() <= a.len() && (0..b.len()).all(|i| a[i] == b[i])`",
        "truncate" | "split_off" if is_queue => {
            "remove the last element, with `remove(q.len() - 1)`, under an `if` in a `for`"
        }
        "is_sorted" => "write `(1..a.len()).all(|i| a[i - 1] <= a[i])`",
        "is_disjoint" => "write `a.all(|x| !b.contains(x))`",
        "swap" => "assign the two elements, with a `let` for the first",
        "fill" => "assign `[x; N]`",
        "iter_mut" => "use `for i in 0..N` on an array, and a plain `for` on a group",
        "for_each" => "use a `for`",
        "fold" | "reduce" | "product" => {
            "use a `let mut` and a `for`, or `.sum()`, `.min()` or `.max()`"
        }
        "flat_map" => NESTED,
        "chain" => "fold each of the two, and join the results with `+`, `&&` or `||`",
        "rev" | "zip" | "skip" | "take" | "step_by" | "windows" => {
            "go over a range of positions, and index"
        }
        "max_by_key" | "min_by_key" => {
            "write `.map(|x| (key, x)).max().map(|(_, x)| x)`, or the same with `min`"
        }
        "sort" | "sort_unstable" | "sort_by_key" => {
            "keep the values in a `Bag` or a `Set`, which is always in ascending order"
        }
        "retain" => {
            "write `let old = items; items.clear();`, and add back what is to stay in a `for` over `old`"
        }
        "extend" | "append" | "union" | "difference" | "intersection" | "collect" | "drain" => {
            "use a `for` that adds or removes each element"
        }
        _ => return None,
    })
}

fn for_option(method: &str) -> Option<&'static str> {
    Some(match method {
        "take_if" => "test it with `if let Some(x) = option && ..`, and there assign `None`",
        "get_or_insert" | "get_or_insert_with" => "write `x = x.or(Some(value));`",
        "as_mut" | "replace" | "insert" => {
            "assign the whole `Option`, after a `let` for the old value if that is needed"
        }
        "and" | "xor" | "map_or_else" | "iter" | "into_iter" | "flatten" => {
            "use `if let` or `match`"
        }
        "contains" => "compare it with `== Some(x)`",
        _ => return None,
    })
}

fn for_integer(method: &str) -> Option<&'static str> {
    Some(match method {
        "wrapping_add" | "wrapping_sub" => {
            "integers never overflow, so write `(a + b) % n` or `(a - b).rem_euclid(n)`"
        }
        "saturating_add" => "integers never overflow, so write `(a + b).min(MOST)`",
        "checked_add" | "checked_sub" => "integers never overflow, so test the result with an `if`",
        "clamp" => "write `.max(low).min(high)`",
        "pow" => "multiply, or write `1 << n` for a power of two",
        "count_ones" => "write `(0..BITS).count(|i| (x >> i) & 1 == 1)`",
        "is_multiple_of" => "write `a % n == 0`",
        _ => return None,
    })
}
