//! Tokens as one line of text, for a report to quote.

use proc_macro2::{Delimiter, Group, Spacing, TokenTree};

/// What a pair of parentheses holds, as it stands in the source where that is known.
pub fn inside(group: &Group) -> String {
    let written = group.span().source_text();
    let text = match written.as_deref().and_then(|text| text.strip_prefix('(')?.strip_suffix(')')) {
        Some(text) if !text.contains("//") && !text.contains('$') => text.to_owned(),
        _ => of_tokens(&group.stream().into_iter().collect::<Vec<_>>()),
    };
    text.split_whitespace().collect::<Vec<_>>().join(" ").trim_end_matches(',').to_owned()
}

/// The tokens, spaced as rustfmt would. A macro cannot ask for the source of more than one.
pub fn of_tokens(tokens: &[TokenTree]) -> String {
    let (mut text, mut tokens) = (String::new(), tokens.iter().peekable());
    // Whether an operand has just ended, and whether a closure's parameter is open.
    let (mut after_operand, mut in_parameter) = (false, false);
    while let Some(token) = tokens.next() {
        let mut piece = match token {
            TokenTree::Group(group) => bracketed(group),
            other => other.to_string(),
        };
        let TokenTree::Punct(punct) = token else {
            let is_suffix = piece.starts_with(['(', '[']);
            text.extend((after_operand && !is_suffix).then_some(' '));
            after_operand =
                !matches!(piece.as_str(), "if" | "else" | "match" | "let" | "in" | "for" | "as");
            text += &piece;
            text.extend((!after_operand).then_some(' '));
            continue;
        };
        if piece == "<" && text.ends_with("::") {
            // The type in `sum::<u8>()`.
            text.push('<');
            text.extend(tokens.by_ref().take(2).map(ToString::to_string));
            after_operand = true;
            continue;
        }
        if punct.spacing() == Spacing::Joint && after_operand && !in_parameter {
            while let Some(next) = tokens.next_if(|next| {
                super::cursor::OPERATORS.contains(&format!("{piece}{next}").as_str())
            }) {
                piece += &next.to_string();
            }
        }
        text += &match piece.as_str() {
            "|" if in_parameter || !after_operand => {
                in_parameter = !in_parameter;
                if in_parameter { piece } else { piece + " " }
            }
            "," | ";" | ":" => piece + " ",
            "." | "::" | ".." | "..=" | "!" => piece,
            _ if after_operand => format!(" {piece} "),
            _ => piece,
        };
        after_operand = false;
    }
    text.trim_end().to_owned()
}

fn bracketed(group: &Group) -> String {
    let inside = of_tokens(&group.stream().into_iter().collect::<Vec<_>>());
    match group.delimiter() {
        Delimiter::Brace => format!("{{ {inside} }}"),
        Delimiter::Bracket => format!("[{inside}]"),
        Delimiter::Parenthesis | Delimiter::None => format!("({inside})"),
    }
}
