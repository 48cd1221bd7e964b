//! Generated code is clean under strict lints, and minds its own names wherever it is put.
#![deny(warnings, missing_docs, clippy::pedantic)]
#![forbid(unsafe_code)]

// As a renamed dependency would: nothing may look for the crate under its usual name.
extern crate core as splitinv_runtime;
extern crate splitinv_runtime as checker;

use checker::{LinkType, NodeId, Pid, Process, Protocol};

/// Types named like those that generated code uses, with no doc comments of their own.
pub mod clashing {
    checker::protocol! {
        pub protocol Spec;
        enum Result { Ok, Err, Some }
        enum Option2 { None, Shared }
        enum State { StateIdle, StateBusy, StateDone }
        enum Outcome { Fired }
        shared { var error: Option<Result> = Some(Ok); }
        link Frame { var cells: Option<Option<bool>> = None; var pid: Option<Pid> = None; }
        link Table;
        process Error {
            var frame: State = StateIdle;
            var arguments: Option2 = None;
            var at: [u16; 2] = [0, 300];
            port link0: [Frame];
            rule small: frame == StateIdle => arguments = Shared;
            rule large(local0 in 0..2): link0.all(|tally| tally.cells != None) =>
                at[local0] += at[0] / 2;
        }
        process Rule {
            var rule_a: bool = false;
            var rule_b: bool = false;
            var rule_c: bool = false;
            var rule_d: bool = false;
            var _spare: bool = false;
        }
    }
}

/// No prelude, and other meanings for its names.
#[no_implicit_prelude]
pub mod bare {
    /// Not the prelude's.
    pub struct Option;
    /// Not the prelude's.
    pub struct Some;
    /// Not the prelude's.
    pub struct None;

    ::checker::protocol! {
        pub protocol Bare;
        link Wire { var load: Option<u8> = None; }
        process Node {
            var sum: i16 = 0;
            port wires: [Wire];
            rule r: wires.any(|w| w.load.is_some()) =>
                for w in wires { w.load = Some(sum.min(9) % 5); }
        }
    }
}

// Two in one module, private and never used.
checker::protocol! { protocol First; enum Mode { On, OFF } process One { var mode: Mode = On; } }
checker::protocol! { pub(crate) protocol Second; const K = 1; process Two { var k: 0..=K = K; } }

// Style lints that spare exported items, or that look inside macros.
checker::protocol! {
    protocol Style;
    enum Step { StepOne, StepTwo, StepThree }
    process Job {
        var job_step: Step = StepOne;
        var job_size: i16 = 0;
        var job_log: [bool; 500] = any;
        rule restyled: job_size >= 1 => {
            let size = job_size;
            if size >= 2 && size <= 5 { job_size = size * -1; }
        }
    }
}

fn names<P: Protocol>() -> Vec<&'static str> {
    let kind = &P::SPEC.kinds[0];
    let variables = kind.record.variables.iter().map(|variable| variable.name);
    let rules = kind.rules.iter().map(|rule| rule.name);
    [P::SPEC.name, kind.record.name].into_iter().chain(variables).chain(rules).collect()
}

#[test]
fn users_types_keep_their_names() {
    use clashing::{Error, Frame, Option2, Result, Rule, Spec, State, Table};

    let error = Error { frame: State::StateBusy, arguments: Option2::Shared, at: [1, 300_u16] };
    assert_eq!(format!("{error:?}"), "Error { frame: StateBusy, arguments: Shared, at: [1, 300] }");
    assert!(Spec { error: Some(Result::Ok) } < Spec { error: Some(Result::Err) });
    let frame = Frame { cells: None, pid: Some(Pid::Node(NodeId::new(1))) };
    assert_ne!(frame, Frame { pid: None, ..frame });
    assert_eq!([Frame::LINK_TYPE.0, Table::LINK_TYPE.0, Error::KIND.0, Rule::KIND.0], [0, 1, 0, 1]);
}

#[test]
fn raw_identifiers_work_inside_a_function() {
    checker::protocol! {
        /// Two lines
        /// of prose.
        protocol r#Raw;
        enum r#enum { r#true, r#Plain }
        process r#struct {
            var r#type: r#enum = r#true;
            var r#match: bool = false;
            var r#gen: bool = false;
            rule r#loop(r#in in bool): r#type == r#enum::r#true => r#match = r#in;
            rule move: gen => r#type = Plain;
        }
    }
    let node = r#struct { r#type: r#enum::r#true, r#match: true, r#gen: false };
    assert!(node.r#match);
    assert_eq!(names::<Raw>(), ["Raw", "struct", "type", "match", "gen", "loop", "move"]);
    assert_eq!(Raw::SPEC.doc, "Two lines\nof prose.");
}

#[test]
fn ranges_take_the_smallest_integer() {
    checker::protocol! {
        protocol Ranges;
        process Node {
            var a: 0..256 = 0;
            var b: 0..=256 = 0;
            var c: -128..128 = 0;
            var d: -1..=128 = 0;
            var e: 0..70_000 = 0;
            var f: Option<5_000_000_000..5_000_000_002>= None;
        }
    }
    let node = Node { a: 0_u8, b: 0_u16, c: 0_i8, d: 0_i16, e: 0_u32, f: Some(0_u64) };
    assert_eq!(size_of_val(&node.e), 4);
}

#[test]
fn a_macro_can_write_a_protocol() {
    macro_rules! counter {
        ($(#[$doc:meta])* $vis:vis $name:ident, $ty:ty, $top:expr, $low:literal, $case:pat) => {
            checker::protocol! {
                $(#[$doc])*
                $vis protocol $name;
                process Counter {
                    var last: $ty = None;
                    var n: $low..$top = 2 * $top - 4;
                    rule tick: matches!(n, $case) => last = Some(n);
                }
            }
        };
    }
    counter!(
        /// Counts.
        pub(crate) Counting, Option<i8>, 1 + 2, -1, 0 | 1
    );
    let initial = &Counting::SPEC.kinds[0].record.variables[1].initial;
    assert_eq!(format!("{initial:?}"), "Codes([3])", "2 is the fourth value of -1..3");
    assert_eq!(Counting::SPEC.doc, "Counts.");
}

#[test]
fn a_macro_can_pass_items_statements_and_assignments() {
    macro_rules! model {
        ($item:item, $path:path, $statement:stmt, $assignment:expr, $block:block) => {
            checker::protocol! {
                protocol Wrapped;
                $item
                process Node {
                    var side: Side = $path;
                    var n: 0..4 = 0;
                    rule first: n == 0 => { $statement; }
                    rule second: n == 1 => $assignment;
                    rule third: n == 2 => $block
                }
                sometimes all_ran(a: Node): a.n == 3 && a.side == Right;
            }
        };
    }
    model!(
        enum Side {
            Left,
            Right,
        },
        Side::Right,
        n = 1,
        n += 1,
        {
            n = 3;
        }
    );
    let network = checker::Network::<Wrapped>::new(checker::Topology::pool(1)).unwrap();
    network.checker().explore().assert_holds();
}

/// Users' types under the names that records, collections and actions need.
pub mod rich {
    checker::protocol! {
        pub protocol Data;
        struct Value { parts: (bool, 0..3), r#type: Option<bool> }
        enum Choice { Vec(Value), Reader { from: bool }, None }
        type VecDeque = Queue<Choice, 2>;
        enum NodeAction { Action }
        link Ends { end var inbox: VecDeque = []; var seen: Set<0..3> = [2, 0]; }
        process Node {
            var bag: Bag<bool, 2> = [true, false];
            port ends: [Ends];
            rule send_to(to in ends, value in Value): to.peer.inbox == [] => to.peer.inbox.push_back(Vec(value));
        }
        invariant quiet(a: Node): a.index == 0 || a.ends.all(|e| e.inbox == [] || e.inbox[0] != Vec(Value { parts: (true, 2), r#type: Some(false) }));
    }
}

#[test]
fn a_trace_holds_records_and_collections_as_rust_values() {
    use rich::{Choice, Data, Ends, Node, Value};

    let network = checker::Network::<Data>::new(checker::Topology::line(2)).unwrap();
    let (report, nodes) = (network.checker().explore(), [0, 1, 2].map(NodeId::new));
    let last = report.property("quiet").unwrap().trace().unwrap().states().last().unwrap();
    let link = network.links(nodes[0], "ends").unwrap()[0];
    let Ends { inbox, seen } = last.link(link).unwrap();
    let value = Value { parts: (true, 2), r#type: Some(false) };
    let inboxes = nodes.map(|node| inbox.at(node).cloned());
    assert_eq!(inboxes, [Some([].into()), Some([Choice::Vec(value)].into()), None]);
    assert_eq!(seen, [0, 2].into());
    assert_eq!(last.process(nodes[0]), Some(Node { bag: vec![false, true] }));

    let action = checker::Action::<Node>::SendTo { to: link, value };
    let (rule, choices) = <Node as checker::Acts>::choices(&action).unwrap();
    assert_eq!(<Node as checker::Acts>::action(rule, &choices), action);
}
