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
use splitinv_ir::{Property, Spec};

use super::symbolic::{Source, comment, legend, records};
use super::{Export, ExportError, left_out};
use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Halt};
use crate::check::{Conclusion, Context, Figures, Findings, Means, Proof, Target, Verdict};
use crate::global::Goal;
use crate::network::Wiring;
use crate::split::whole::Rewritten;

pub(super) fn certificate(wiring: &Arc<Wiring>, context: &Context) -> Result<Export, ExportError> {
    let (spec, mut context, mut omissions) = (wiring.spec, context.clone(), Vec::new());
    let mut goals = context.goals(spec);
    for omission in [Omission::Liveness, Omission::Deadlock, Omission::WholeNetwork] {
        let omitted: Vec<_> = goals.extract_if(.., |goal| omission.covers(spec, *goal)).collect();
        omissions.extend(left_out("the certificate", spec, &omitted, omission.cause()));
    }
    if goals.is_empty() {
        return Err(nothing_to_certify(&omissions));
    }
    (context.request.only, context.request.deadlock) = (goals, false);

    let findings = Target::Network(Arc::clone(wiring)).check(Means::Certifiable, &context);
    let (mut sections, mut counted) = (Vec::new(), Vec::new());
    for proof in proofs(&findings)? {
        let by_census = proved_by_census(proof, spec, &context.budget)?;
        let goals =
            Vec::from_iter(proof.goals.iter().copied().filter(|it| !by_census.contains(it)));
        sections.extend((!goals.is_empty()).then_some((proof, goals)));
        counted.extend(by_census);
    }
    omissions.extend(left_out("the certificate", spec, &counted, Omission::WholeNetwork.cause()));
    if sections.is_empty() && !counted.is_empty() {
        return Err(nothing_to_certify(&omissions));
    }

    let warnings = [findings.warning_texts(), omissions].concat();
    let mut out = Source::new(&context.budget)?;
    header(&findings, &counted, &warnings, &mut out)?;
    for (number, (proof, goals)) in (1..).zip(sections) {
        let names: Vec<_> = goals.iter().map(|goal| goal.name(spec)).collect();
        out.line(format!("\n;;; Proof {number}, for {}", comment(&names.join(", "))))?;
        for phrase in proof.solution.fixpoint.layout().auxiliary.describe(wiring.spec) {
            out.line(format!("; Auxiliary state: {}", comment(&phrase)))?;
        }
        out.line("(push 1)")?;
        let roles = Roles::of(wiring, &proof.solution, &context.budget)?;
        Obligations::define(&roles, &mut out)?.state(&goals)?;
        out.line("(pop 1)")?;
    }
    Ok(Export { text: out.finish(), warnings })
}

fn nothing_to_certify(omissions: &[String]) -> ExportError {
    ExportError::request(format!("there is nothing to certify: {}", omissions.join("; ")))
}

/// The properties of a few nodes each that imply this one, if there are such.
fn local_forms(spec: &'static Spec, property: &'static Property) -> Option<&'static [Property]> {
    match property.is_global() {
        true => Rewritten::of(spec, property).forms,
        false => Some(std::slice::from_ref(property)),
    }
}

/// The goals over the whole network that θ proves by what its censuses count, and not by their
/// local forms.
fn proved_by_census(
    proof: &Proof,
    spec: &'static Spec,
    budget: &Budget,
) -> Result<Vec<Goal>, Halt> {
    let (mut meter, mut found) =
        (Meter::new(budget, "trying properties", Turn::UNLIMITED), Vec::new());
    for &goal in &proof.goals {
        let global = goal.property(spec).filter(|property| property.is_global());
        let forms = global.and_then(|property| local_forms(spec, property)).unwrap_or_default();
        found.extend(proof.solution.excluder().suspect_among(forms, &mut meter)?.map(|_| goal));
    }
    Ok(found)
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
            (Self::WholeNetwork, Some(property)) => local_forms(spec, property).is_none(),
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
                    "there is no certificate, as no split invariant was found for `{name}` on {title}: {reason}; a proof by views, by the types alone or by search makes no certificate"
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

fn header(
    findings: &Findings,
    omitted: &[Goal],
    warnings: &[String],
    out: &mut Source,
) -> Result<(), Halt> {
    let (spec, title) = (findings.spec(), comment(&findings.target.title()));
    out.line(format!(
        "; A certificate for {} on {title}. Written by splitinv.",
        comment(spec.name)
    ))?;
    out.line("; It is valid if every check answers unsat, as in `z3 FILE` or `cvc5 -i FILE`.\n;")?;
    for goal in Goal::all(spec) {
        let status = match findings.conclusion(goal).filter(|_| !omitted.contains(&goal)) {
            None => "is left out",
            Some(Conclusion::Excluded(..)) if findings.is_sometimes(goal) => {
                "fails: it is proved unreachable below"
            }
            Some(Conclusion::Excluded(..)) if findings.is_vacuous(goal) => {
                "holds vacuously, as there are no nodes for it to speak of"
            }
            Some(Conclusion::Excluded(..))
                if goal.property(spec).is_some_and(Property::is_global) =>
            {
                "is proved below, with its folds written out over as many nodes as could break it"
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
            let line = format!("In `{owner}`, fixed{at} is no variable: it stands for `{text}`.");
            out.line(format!("; {}", comment(&line)))?;
        }
    }
    out.line(dialect::PRELUDE)
}
