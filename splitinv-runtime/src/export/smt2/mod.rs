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
use splitinv_ir::Spec;

use super::symbolic::{Source, comment, legend, records};
use super::{Export, ExportError, left_out};
use crate::budget::Halt;
use crate::check::{Conclusion, Context, Figures, Findings, Means, Proof, Target, Verdict};
use crate::global::Goal;
use crate::network::Wiring;

pub(super) fn certificate(wiring: &Arc<Wiring>, context: &Context) -> Result<Export, ExportError> {
    let (spec, mut context, mut omissions) = (wiring.spec, context.clone(), Vec::new());
    let mut goals = context.goals(spec);
    for omission in [Omission::Liveness, Omission::Deadlock, Omission::WholeNetwork] {
        let omitted: Vec<_> = goals.extract_if(.., |goal| omission.covers(spec, *goal)).collect();
        omissions.extend(left_out("the certificate", spec, &omitted, omission.cause()));
    }
    if goals.is_empty() {
        let causes = omissions.join("; ");
        return Err(ExportError::request(format!("there is nothing to certify: {causes}")));
    }
    (context.request.only, context.request.deadlock) = (goals, false);

    let findings = Target::Network(Arc::clone(wiring)).check(Means::Certifiable, &context);
    let (proofs, warnings) = (proofs(&findings)?, [findings.warning_texts(), omissions].concat());
    let mut out = Source::new(&context.budget)?;
    header(&findings, &warnings, &mut out)?;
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
    Ok(Export { text: out.finish(), warnings })
}

/// What no obligation can state.
#[derive(Clone, Copy)]
enum Omission {
    Liveness,
    Deadlock,
    WholeNetwork,
}

impl Omission {
    fn covers(self, spec: &'static Spec, goal: Goal) -> bool {
        match (self, goal.property(spec)) {
            (Self::Liveness, Some(property)) => property.claim.is_liveness(),
            (Self::WholeNetwork, Some(property)) => property.is_global(),
            (Self::Deadlock, None) => goal == Goal::Deadlock,
            _ => false,
        }
    }

    fn cause(self) -> &'static str {
        match self {
            Self::Liveness => "its obligations say nothing of infinite runs",
            Self::Deadlock | Self::WholeNetwork => "its obligations speak of a few nodes at a time",
        }
    }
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
    for (goal, conclusion) in &findings.conclusions {
        let has_proof = proofs.iter().any(|proof| proof.goals.contains(goal));
        if matches!(conclusion, Conclusion::Excluded(..)) && !has_proof {
            let name = goal.name(spec);
            return Err(ExportError::because(
                Verdict::Unknown,
                format!(
                    "there is no certificate, as `{name}` was decided on {title} without a split invariant"
                ),
            ));
        }
    }
    Ok(proofs)
}

fn header(findings: &Findings, warnings: &[String], out: &mut Source) -> Result<(), Halt> {
    let (spec, title) = (findings.spec(), comment(&findings.target.title()));
    out.line(format!(
        "; A certificate for {} on {title}. Written by splitinv.",
        comment(spec.name)
    ))?;
    out.line("; It is valid if every check answers unsat, as in `z3 FILE` or `cvc5 -i FILE`.\n;")?;
    for goal in Goal::all(spec) {
        let status = match findings.conclusion(goal) {
            None => "is left out",
            Some(Conclusion::Excluded(..)) if findings.is_sometimes(goal) => {
                "fails: it is proved unreachable below"
            }
            Some(Conclusion::Excluded(..)) if findings.is_vacuous(goal) => {
                "holds vacuously, as there are no nodes for it to speak of"
            }
            Some(Conclusion::Excluded(..)) => "is proved below",
            Some(Conclusion::Met(_)) => "is reached by a run, so it needs no certificate",
            Some(Conclusion::Open(_)) => "is undecided, and not covered here",
        };
        out.line(format!("; `{}` {status}.", comment(goal.name(spec))))?;
    }
    warnings.iter().try_for_each(|it| out.line(format!("; Warning: {}", comment(it))))?;
    out.line(
        ";\n; Every cell is an integer: false is 0, true is 1, and a Pid is a node's number.",
    )?;
    legend(spec).iter().try_for_each(|line| out.line(format!("; {line}")))?;
    for record in records(spec) {
        for variable in record.variables.iter().filter(|variable| variable.hidden) {
            let (at, owner, text) = (variable.first.index(), record.name, variable.name);
            let line = format!("fixed{at} of a {owner} is no variable: it stands for `{text}`.");
            out.line(format!("; {}", comment(&line)))?;
        }
    }
    out.line(dialect::PRELUDE)
}
