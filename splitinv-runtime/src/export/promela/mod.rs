//! The instance as a model for SPIN.
//!
//! One process loops over every step of every node, each a `d_step`. So the model has no control
//! state, SPIN's states are exactly the protocol's, and its limit of 255 processes does not bind.

mod actions;
mod dialect;
mod initial;
mod steps;
mod variables;

use std::sync::Arc;

use dialect::Needs;
use splitinv_ir::Claim;
use steps::Steps;
use variables::Variables;

use super::symbolic::{Source, comment, legend};
use super::{Export, ExportError, left_out};
use crate::check::{Context, Findings, Target};
use crate::global::Goal;
use crate::network::Wiring;

const MOST_NODES_AND_LINKS: u64 = 1 << 16;

/// The size of `pan`'s state vector, unless it is compiled with another.
const DEFAULT_VECTOR: usize = 1024;

pub(super) fn model(wiring: &Arc<Wiring>, context: &Context) -> Result<Export, ExportError> {
    if u64::from(wiring.node_count()) + wiring.link_count() > MOST_NODES_AND_LINKS {
        return Err(ExportError::request(format!(
            "a Promela model writes out at most {MOST_NODES_AND_LINKS} nodes and links, and {} has more; use a smaller network",
            wiring.title
        )));
    }
    let (spec, budget) = (wiring.spec, &context.budget);
    let is_liveness = |goal: &Goal| goal.property(spec).is_some_and(|it| it.claim.is_liveness());
    let (omitted, goals): (Vec<_>, Vec<_>) = context.goals(spec).into_iter().partition(is_liveness);
    let mut warnings = Findings::new(Target::Network(Arc::clone(wiring)), context).warning_texts();
    warnings.extend(left_out("the model", spec, &omitted, "it has no fairness or liveness"));

    let mut needs = Needs::default();
    let variables = Variables::of(wiring, &mut needs)?;
    let options = Steps::write(wiring, &goals, budget, &mut needs)?;
    let choice = initial::choice(wiring, &variables.locations, budget, &mut needs)?;

    let mut out = Source::new(budget)?;
    header(wiring, &goals, &warnings, variables.bytes(&needs) + needs.bytes(), &mut out)?;
    needs.declare(spec, &goals, &mut out)?;
    variables.declare(&needs, &mut out)?;
    out.line("\nactive proctype network() {")?;
    choice.into_iter().try_for_each(|choice| out.line(choice))?;
    out.line("end:\n  do")?;
    out.line(options.finish())?;
    variables.keep(&mut out)?;
    out.line("  od\n}")?;
    Ok(Export { text: out.finish(), warnings })
}

fn header(
    wiring: &Wiring,
    goals: &[Goal],
    warnings: &[String],
    state_bytes: usize,
    out: &mut Source,
) -> Result<(), ExportError> {
    let spec = wiring.spec;
    // The process, `pan`'s own fields and padding come on top of the variables.
    let vector = (state_bytes + 64).next_power_of_two();
    let flag = if vector > DEFAULT_VECTOR { format!(" -DVECTORSZ={vector}") } else { "".into() };
    out.line(format!(
        "/* {} on {}, as a model for SPIN. Written by splitinv.
 *
 *   spin -a model.pml
 *   gcc -DSAFETY -DNOREDUCE{flag} -o pan pan.c
 *   ./pan -E -m1000000
 *
 * A violated assertion names an invariant, or no_fault. Add -c0 to search on past it.
 * Raise -m if pan says that the search depth is too small.
 * For shortest trails, search breadth first: give -DBFS to both spin and gcc.",
        comment(spec.name),
        comment(&wiring.title)
    ))?;
    for (number, goal) in (1..).zip(Goal::all(spec)) {
        let name = comment(goal.name(spec));
        if !goals.contains(&goal) {
            out.line(format!(" * `{name}` is left out."))?;
        } else if goal.property(spec).is_some_and(|it| it.claim == Claim::Sometimes) {
            out.line(format!(
                " * With `spin -DSOMETIMES={number} -a`, a violation shows that `{name}` is reached."
            ))?;
        }
    }
    warnings.iter().try_for_each(|it| out.line(format!(" * Warning: {}", comment(it))))?;
    out.line(" *\n * A Pid is a node's number.")?;
    legend(spec).iter().try_for_each(|line| out.line(format!(" * {line}")))?;
    Ok(out.line(" */\n")?)
}
