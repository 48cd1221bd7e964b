//! Tests of what `protocol!` emits, run on frames.

/// Compiles a protocol twice: here as usual, and in a module with no tables.
macro_rules! both_forms {
    (protocol $name:ident; $($items:tt)*) => {
        crate::protocol! { pub protocol $name; $($items)* }

        impl super::Twin for $name {
            const UNTABULATED: &'static splitinv_ir::Spec = {
                mod straight_line {
                    crate::__private::protocol_untabulated! { pub protocol $name; $($items)* }
                }
                <straight_line::$name as crate::Protocol>::SPEC
            };
        }
    };
}

mod agreement;
mod lowering;
mod samples;

use splitinv_ir::{Argument, Frame, Interpreter, KindId, Outcome, Spec};

use super::Protocol;

trait Twin: Protocol {
    const UNTABULATED: &'static Spec;
}

/// Fires a rule in all three forms, which must agree. The frame is that after a step that fired.
fn fire<P: Twin>(
    kind: KindId,
    rule: usize,
    arguments: &[Argument],
    before: &Frame,
) -> (Outcome, Frame) {
    let syntax = &P::SPEC.kind(kind).rules[rule];
    let mut expected = before.clone();
    let outcome = match Interpreter::new(P::SPEC).fire(kind, syntax, arguments, &mut expected) {
        Ok(true) => Outcome::Fired,
        Ok(false) => Outcome::Disabled,
        Err(_) => Outcome::Fault,
    };
    for (form, spec) in [("as tabulated", P::SPEC), ("as straight-line code", P::UNTABULATED)] {
        let mut frame = before.clone();
        let found = splitinv_ir::Runner::new(spec).fire(
            kind,
            splitinv_ir::RuleId(rule as u16),
            arguments,
            &mut frame,
        );
        assert!(
            found == outcome && (outcome == Outcome::Fault || frame.cells == expected.cells),
            "`{}` {form} gives {found:?} {:?}, not {outcome:?} {:?}, \
             for {arguments:?} on {before:?}",
            syntax.name,
            frame.cells,
            expected.cells,
        );
    }
    (outcome, expected)
}
