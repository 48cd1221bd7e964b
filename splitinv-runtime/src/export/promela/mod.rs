//! The instance as a model for SPIN.
//!
//! One process loops over every step of every node, each a `d_step`. So the model has no control
//! state, SPIN's states are exactly the protocol's, and its limit of 255 processes does not bind.

mod dialect;
mod steps;
mod variables;

use std::sync::Arc;

use dialect::Needs;
use splitinv_ir::Claim;
use steps::Steps;
use variables::Variables;

use super::symbolic::{Source, comment, legend};
use super::{Export, ExportError};
use crate::check::Context;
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
    let mut needs = Needs::default();
    let variables = Variables::of(wiring, &mut needs)?;
    let options = Steps::write(wiring, &context.budget, &mut needs)?;

    let mut out = Source::new(&context.budget)?;
    header(wiring, variables.bytes(&needs), &mut out)?;
    needs.declare(wiring.spec, &mut out)?;
    variables.declare(&needs, &mut out)?;
    out.line("\nactive proctype network() {")?;
    variables.choose(&mut out)?;
    out.line("end:\n  do")?;
    out.line(options.finish())?;
    variables.keep(&mut out)?;
    out.line("  od\n}")?;
    Ok(Export { text: out.finish(), warnings: wiring.warnings.clone() })
}

fn header(wiring: &Wiring, state_bytes: usize, out: &mut Source) -> Result<(), ExportError> {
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
 * Raise -m if pan says that the search depth is too small.",
        comment(spec.name),
        comment(&wiring.title)
    ))?;
    let sometimes = (1..).zip(spec.properties).filter(|(_, it)| it.claim == Claim::Sometimes);
    for (number, property) in sometimes {
        out.line(format!(
            " * With `spin -DSOMETIMES={number} -a`, a violation shows that `{}` is reached.",
            comment(property.name)
        ))?;
    }
    out.line(" *\n * A Pid is a node's number.")?;
    legend(spec).iter().try_for_each(|line| out.line(format!(" * {line}")))?;
    Ok(out.line(" */\n")?)
}
