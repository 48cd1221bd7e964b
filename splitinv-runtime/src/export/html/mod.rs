//! One self-contained page. Rust writes the facts as JSON, and the scripts in `assets` draw them.

mod classes;
mod picture;
mod trace;

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use serde_json::{Value, json};
use splitinv_ir::Claim;

use super::{Account, Export, ExportError};
use crate::check::{Conclusion, Context, Findings, Means, Target};
use crate::global::Goal;
use crate::network::Wiring;
use crate::report::Explanation;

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
    let traces = findings.runs().into_iter().map(|run| trace::describe(&Explanation::of(run)));
    let facts = json!({
        "protocol": target.spec().name,
        "about": target.spec().doc.trim(),
        "network": target.title(),
        "size": target.size(),
        "isBounded": target.largest().is_some(),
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

/// A page with no θ.
pub(super) fn of_runs(wiring: &Arc<Wiring>, runs: &[Explanation<'_>], account: &Account) -> Export {
    let target = Target::Network(Arc::clone(wiring));
    let properties = account.properties.iter().map(|(name, verdict, explanation)| {
        json!({ "name": name, "verdict": verdict.to_string(), "explanation": explanation })
    });
    let facts = json!({
        "protocol": target.spec().name,
        "about": target.spec().doc.trim(),
        "network": target.title(),
        "size": target.size(),
        "verdict": account.verdict.map(|verdict| verdict.to_string()),
        "properties": properties.collect::<Value>(),
        "summary": account.summary,
        "warnings": account.warnings,
        "traces": runs.iter().map(trace::describe).collect::<Value>(),
        "firings": account.firings,
    });
    Export { text: document(&facts), warnings: account.warnings.clone() }
}

fn property(findings: &Findings, goal: Goal, conclusion: &Conclusion) -> Value {
    let claim = match goal.property(findings.spec()).map(|property| property.claim) {
        None | Some(Claim::Invariant) => "invariant",
        Some(Claim::Sometimes) => "sometimes",
        Some(Claim::Eventually) => "eventually",
        Some(Claim::EventuallyAlways) => "eventually always",
    };
    json!({
        "name": goal.name(findings.spec()),
        "claim": claim,
        "isVacuous": findings.is_vacuous(goal),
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
