//! On random protocols and states, an evaluator of the typed tree agrees with all that is made
//! from that tree: the tables, the interpreter and the straight-line code.

mod evaluate;
mod methods;
mod world;
mod write;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use evaluate::Machine;
use fastrand::Rng;
use splitinv_compiler::{load_typed, typed};
use splitinv_runtime::__private::{
    Code, Frame, Interpreter, Kind, KindId, Outcome, Rule, RuleId, Runner, Spec, keep, keep_all,
};
use splitinv_runtime::Protocol;
use world::World;

/// The states after a rule's actions, and `None` if one faults.
type Successors = BTreeSet<Option<Vec<Code>>>;

fn successors(spec: &'static Spec, rule: RuleId, frame: &Frame) -> Successors {
    let mut found = Successors::new();
    let mut keep = |_, _: &[_], outcome, after: &Frame| {
        if outcome != Outcome::Disabled {
            found.insert((outcome == Outcome::Fired).then(|| after.cells.clone()));
        }
        ControlFlow::Continue(())
    };
    _ = Runner::new(spec).each_step_of(KindId(0), rule, &[], &mut frame.clone(), &mut keep);
    found
}

fn without_tables(spec: &Spec) -> &'static Spec {
    let rules = keep_all(spec.kinds[0].rules.iter().map(|rule| Rule { table: None, ..*rule }));
    keep(Spec { kinds: keep_all([Kind { rules, ..spec.kinds[0] }]), ..*spec })
}

/// How often each thing happened, so that no test passes having compared nothing.
#[derive(Debug, Default)]
struct Tally {
    fired: usize,
    faulted: usize,
    tables: usize,
    truths: [usize; 2],
}

fn assert_starts_agree(protocol: &typed::Protocol, spec: &'static Spec, world: &World, body: &str) {
    let mut machine = Machine::new(&World { values: Default::default(), ..*world });
    for (record, home, ends) in world::records(protocol) {
        for (at, variable) in record.variables.iter().enumerate() {
            for &home in if variable.per_end { &ends } else { std::slice::from_ref(&home) } {
                machine.starting = home;
                let value = match &variable.initial {
                    typed::Initial::Constant(value) => value.clone(),
                    typed::Initial::Indexed(expr) => machine.eval(expr).unwrap(),
                    _ => continue,
                };
                machine.world.values.insert((home, typed::VariableId(at)), value);
            }
        }
    }
    let frame = world.starting_frame(spec);
    let mut expected = frame.cells.clone();
    machine.world.write(protocol, spec, &mut expected);
    assert_eq!(frame.cells, expected, "the start of {body}");
}

/// False if the compiler refuses the protocol, as it does for a constant outside its type.
fn compare(body: &str, compiled: Option<&'static Spec>, states: usize, tally: &mut Tally) -> bool {
    let Ok((spec, protocol)) = load_typed(&format!("protocol! {{ {body} }}")) else { return false };
    let forms = [("tables", Some(spec)), ("trees", Some(without_tables(spec))), ("code", compiled)];
    tally.tables += spec.kinds[0].rules.iter().filter(|rule| rule.table.is_some()).count();
    let mut rng = Rng::with_seed(1);
    for _ in 0..states {
        let world = World::random(&protocol, &mut rng);
        assert_starts_agree(&protocol, spec, &world, body);
        let mut frame = world.starting_frame(spec);
        world.write(&protocol, spec, &mut frame.cells);
        let cells = |after: World| {
            let mut cells = frame.cells.clone();
            after.write(&protocol, spec, &mut cells);
            cells
        };
        for (at, rule) in (0..).zip(&protocol.kinds[0].rules) {
            let steps = Machine::new(&world).steps(rule, &rule.parameters);
            let expected: Successors = steps.into_iter().map(|step| step.map(cells)).collect();
            tally.fired += usize::from(expected.iter().any(Option::is_some));
            tally.faulted += usize::from(expected.contains(&None));
            for (form, spec) in forms.into_iter().filter_map(|(form, spec)| Some((form, spec?))) {
                let found = successors(spec, RuleId(at), &frame);
                assert_eq!(found, expected, "`{}` as {form}, from {world:?} in {body}", rule.name);
            }
        }
        for (written, lowered) in protocol.properties.iter().zip(spec.properties) {
            let mut machine = Machine::new(&world);
            let mut clauses = written.clauses.iter().map(|clause| machine.test(&clause.expr));
            let expected = clauses.find(|truth| *truth != Some(true)).unwrap_or(Some(true));
            let truth = |expr| Interpreter::new(spec).truth(lowered, &expr, &frame).ok();
            let trigger = written.trigger.as_ref().map(|expr| machine.test(expr));
            let found = (lowered.trigger.map(truth), truth(lowered.expr));
            assert_eq!(found, (trigger, expected), "`{}` of {world:?} in {body}", written.name);
            tally.truths[usize::from(expected == Some(true))] += 1;
        }
    }
    true
}

#[test]
fn tables_and_the_interpreter_do_what_the_typed_tree_says() {
    let (mut tally, mut used) = (Tally::default(), BTreeSet::new());
    for (seed, (body, lines)) in (0..600).map(write::protocol).enumerate() {
        // The later protocols are only for the grammar's rarest lines.
        let is_wanted = seed < 200 || lines.iter().any(|line| !used.contains(line));
        if is_wanted && compare(&body, None, 6, &mut tally) {
            used.extend(lines);
        }
    }
    let unused: Vec<_> =
        write::grammar().iter().map(|it| it.line).filter(|it| !used.contains(it)).collect();
    assert!(unused.is_empty(), "in no protocol that was accepted: {unused:#?}");
    let Tally { fired, faulted, tables, truths: [no, yes] } = tally;
    assert!(fired > 2000 && faulted > 300 && tables > 10 && no > 500 && yes > 500, "{tally:?}");
}

#[test]
fn straight_line_code_does_what_the_typed_tree_says() {
    #[allow(unused)]
    let protocols: [(&str, &Spec); 8] = include!(concat!(env!("OUT_DIR"), "/generated.rs"));
    let mut tally = Tally::default();
    for (body, compiled) in protocols {
        assert!(compare(body, Some(compiled), 60, &mut tally));
    }
    assert!(tally.fired > 500 && tally.faulted > 100, "{tally:?}");
}
