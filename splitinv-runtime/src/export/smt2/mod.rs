//! A proof as a list of obligations in SMT-LIB, each of which a solver must find unsatisfiable.
//!
//! Only θ and the choice of auxiliary state come from the engine. The rules and the properties
//! come from the syntax tree, so `unsat` throughout shows afresh that θ is inductive and strong
//! enough.

mod cast;
mod census;
mod dialect;
mod obligations;
mod patterns;
mod roles;
mod rules;
mod theta;

use std::sync::Arc;

use obligations::Obligations;
use roles::Roles;

use super::symbolic::{Source, comment, legend};
use super::{Export, ExportError};
use crate::budget::Halt;
use crate::check::{Conclusion, Context, Figures, Findings, Means, Proof, Target, Verdict};
use crate::network::Wiring;

pub(super) fn certificate(wiring: &Arc<Wiring>, context: &Context) -> Result<Export, ExportError> {
    let findings = Target::Network(Arc::clone(wiring)).check(Means::Certifiable, context);
    let proofs = proofs(&findings)?;
    let mut out = Source::new(&context.budget)?;
    header(&findings, &mut out)?;
    for (number, proof) in (1..).zip(proofs) {
        let names: Vec<_> = proof.goals.iter().map(|goal| goal.name(wiring.spec)).collect();
        out.line(format!("\n;;; Proof {number}, for {}", comment(&names.join(", "))))?;
        for phrase in proof.solution.fixpoint.layout().auxiliary.describe(wiring.spec) {
            out.line(format!("; Auxiliary state: {}", comment(&phrase)))?;
        }
        out.line("(push 1)")?;
        let roles = Roles::of(wiring, &proof.solution, &context.budget)?;
        Obligations::define(&roles, &mut out)?.state(&proof.goals)?;
        out.line("(pop 1)")?;
    }
    Ok(Export { text: out.finish(), warnings: findings.warning_texts() })
}

/// The proofs, if they cover every invariant. An undecided `sometimes` stands in nobody's way.
fn proofs(findings: &Findings) -> Result<&[Proof], ExportError> {
    let (spec, title) = (findings.spec(), findings.target.title());
    let invariants = || findings.conclusions.iter().filter(|it| !findings.is_sometimes(it.0));
    if let Some((goal, _)) = invariants().find(|it| matches!(it.1, Conclusion::Met(_))) {
        let name = goal.name(spec);
        return Err(ExportError::because(
            Verdict::Fails,
            format!("there is no certificate, as `{name}` fails on {title}; `check` shows the run"),
        ));
    }
    for (goal, conclusion) in invariants() {
        if let Conclusion::Open(reason) = conclusion {
            let name = goal.name(spec);
            return Err(ExportError::because(
                Verdict::Unknown,
                format!(
                    "there is no certificate, as no split invariant was found for `{name}` on {title}: {reason}"
                ),
            ));
        }
    }
    let Figures::Check(proofs) = &findings.figures else { unreachable!("`check` made these") };
    Ok(proofs)
}

fn header(findings: &Findings, out: &mut Source) -> Result<(), Halt> {
    let (spec, title) = (findings.spec(), comment(&findings.target.title()));
    out.line(format!(
        "; A certificate for {} on {title}. Written by splitinv.",
        comment(spec.name)
    ))?;
    out.line("; It is valid if every check answers unsat, as in `z3 certificate.smt2`.\n;")?;
    for (goal, conclusion) in &findings.conclusions {
        let status = match conclusion {
            Conclusion::Excluded(..) if findings.is_sometimes(*goal) => {
                "fails: it is proved unreachable below"
            }
            Conclusion::Excluded(..) => "is proved below",
            Conclusion::Met(_) => "is reached by a run, so it needs no certificate",
            Conclusion::Open(_) => "is undecided, and not covered here",
        };
        out.line(format!("; `{}` {status}.", comment(goal.name(spec))))?;
    }
    out.line(
        ";\n; Every cell is an integer: false is 0, true is 1, and a Pid is a node's number.",
    )?;
    legend(spec).iter().try_for_each(|line| out.line(format!("; {line}")))?;
    out.line(dialect::PRELUDE)
}
