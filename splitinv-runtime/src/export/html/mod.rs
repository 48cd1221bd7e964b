//! One self-contained page. Rust writes the facts as JSON, and the scripts in `assets` draw them.

mod classes;
mod picture;
mod trace;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use serde_json::{Value, json};

use super::{Export, ExportError};
use crate::check::{Conclusion, Context, Findings, Means, Target};
use crate::global::Goal;

const STYLE: &str = include_str!("assets/page.css");
/// Each script uses only those before it.
const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("assets/dom.js"),
    include_str!("assets/layout.js"),
    include_str!("assets/network.js"),
    include_str!("assets/layers.js"),
    include_str!("assets/theta.js"),
    include_str!("assets/trace.js"),
    include_str!("assets/page.js"),
);

pub(super) fn page(target: &Target, context: &Context) -> Result<Export, ExportError> {
    let findings = target.check(Means::Any, context);
    let properties = findings.conclusions.iter().map(|(goal, it)| property(&findings, *goal, it));
    let traces = findings.runs().into_iter().map(|run| trace::describe(&findings, run));
    let facts = json!({
        "protocol": target.spec().name,
        "about": target.spec().doc.trim(),
        "network": target.title(),
        "size": target.size(),
        "verdict": findings.verdict().to_string(),
        "properties": properties.collect::<Value>(),
        "warnings": findings.warning_texts(),
        "traces": traces.collect::<Value>(),
        "structure": classes::describe(target, context),
    });
    let undecided = findings.conclusions.iter().filter(|(_, conclusion)| conclusion.is_open());
    let undecided: Vec<_> = undecided
        .map(|(goal, it)| {
            format!(
                "the page shows `{}` as unknown: {}",
                goal.name(findings.spec()),
                findings.explain(*goal, it)
            )
        })
        .collect();
    Ok(Export { text: document(&facts), warnings: [findings.warning_texts(), undecided].concat() })
}

fn property(findings: &Findings, goal: Goal, conclusion: &Conclusion) -> Value {
    json!({
        "name": goal.name(findings.spec()),
        "claim": if findings.is_sometimes(goal) { "sometimes" } else { "invariant" },
        "verdict": findings.verdict_of(goal, conclusion).to_string(),
        "method": conclusion.method().map(|method| method.to_string()),
        "explanation": findings.explain(goal, conclusion),
    })
}

fn document(facts: &Value) -> String {
    // A browser hashes the text as it parses it, which is without carriage returns.
    let (style, script) = (STYLE.replace('\r', ""), SCRIPT.replace('\r', ""));
    let hash = |text: &str| BASE64.encode(hmac_sha256::Hash::hash(text.as_bytes()));
    // Without `<`, no name can close the element or open a comment.
    let facts = facts.to_string().replace('<', "\\u003c");
    format!(
        include_str!("assets/page.html"),
        style_hash = hash(&style),
        script_hash = hash(&script),
        style = style,
        script = script,
        facts = facts,
    )
}
