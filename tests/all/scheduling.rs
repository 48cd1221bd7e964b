//! Cases that one method finds easy, and that the others must not starve.

use std::time::Duration;

use splitinv::two_phase_commit::TwoPhaseCommit;
use splitinv_runtime::{Report, Stop, Verdict};

use crate::misleading::{EASY_AND_HARD, on, on_family, verdicts};

/// Far more than any of these needs. It only keeps a broken scheduler from hanging the tests.
const BOUND: Duration = Duration::from_secs(120);

fn decider<P>(report: &Report<P>, property: &str) -> &'static str {
    let method = report.methods().find(|it| it.decided().contains(&property));
    method.unwrap_or_else(|| panic!("{report}")).name()
}

#[test]
fn check_ends_once_memory_blocks_every_method() {
    let report = on(EASY_AND_HARD, "ring:12").max_memory(1 << 20).timeout(BOUND).check();
    assert_eq!(verdicts(&report)[..2], ["easy fails", "hard unknown"]);
    let reason = report.property("hard").unwrap().reason().unwrap();
    assert!(reason.contains("the memory budget of 1M") && !reason.contains("time"), "{reason}");
    assert!(report.methods().any(|it| it.stop() == Some(Stop::Memory(1 << 20))));
}

#[test]
fn one_node_that_overflows_alone_is_found_whatever_the_others_could_do() {
    let counter = "process N { var n: u16 = 0; rule tick: true => n += 1; }";
    let report = on(counter, "pool:3").timeout(BOUND).check();
    assert_eq!(decider(&report, "no_fault"), "regions");
    assert_eq!(report.property("no_fault").unwrap().trace().unwrap().steps().len(), 65_536);
}

#[test]
fn a_finite_family_holds_once_each_member_does() {
    let ids = "link W; process N { var id: 0..32 = index; port ws: [W]; }
        invariant differ(a: N, b: N): a.id != b.id;";
    let report = on_family(ids, "ring:any").check();
    assert_eq!((report.verdict(), report.largest()), (Verdict::Holds, Some(32)), "{report}");
}

#[test]
fn check_proves_of_a_family_what_invariant_does() {
    let dijkstra = "link Slot { var pc: 1..=7 = 1; var flag: 0..=2 = 0; var pointed: bool = false; }
        process Memory {
            port slots: [Slot];
            rule pointer_idle(s in slots): s.pc == 2 && slots.all(|o| o == s || !o.pointed || o.flag == 0) => s.pc = 3;
            rule move_pointer(s in slots, to in slots): s.pc == 3 => {
                for o in slots { o.pointed = o == to; }
                s.pc = 4;
            }
            rule scan(s in slots): s.pc == 5 => s.pc = if slots.any(|o| o != s && o.flag == 2) { 1 } else { 6 };
        }
        process Worker {
            port slot: Slot;
            rule start: slot.pc == 1 => { slot.flag = 1; slot.pc = 2; }
            rule insist: slot.pc == 4 => { slot.flag = 2; slot.pc = 5; }
            rule leave: slot.pc == 6 => { slot.flag = 0; slot.pc = 7; }
            rule again: slot.pc == 7 => slot.pc = 1;
        }
        invariant exclusion(m: Memory): m.slots.count(|s| s.pc == 6) <= 1;
        sometimes enters(a: Worker): a.slot.pc == 6;";
    on_family(dijkstra, "star:any").check().assert_holds();
}

#[test]
fn a_run_in_which_every_other_node_must_help_is_found() {
    let ricart = "link Pair { var asker: Option<Pid> = None; var both_ask: bool = false; var granted: Option<Pid> = None; }
        process Site {
            var inside: bool = false;
            port pairs: [Pair];
            rule ask(p in pairs): !p.both_ask && p.asker != Some(me) => {
                if p.asker.is_none() { p.asker = Some(me); } else { p.asker = None; p.both_ask = true; }
            }
            rule grant(p in pairs): !inside && p.granted.is_none() && (p.both_ask || p.asker == Some(p.peer)) => {
                p.granted = Some(p.peer);
                if p.both_ask { p.both_ask = false; p.asker = Some(me); } else { p.asker = None; }
            }
            rule enter: pairs.all(|p| p.granted == Some(me)) => inside = true;
            rule leave: inside => { inside = false; for p in pairs { if p.granted == Some(me) { p.granted = None; } } }
        }
        sometimes used(a: Site): a.inside;";
    for network in ["complete:20", "random:40:20:1"] {
        assert_eq!(decider(&on(ricart, network).timeout(BOUND).check(), "used"), "walks");
    }
    let commit = splitinv_workspace::on::<TwoPhaseCommit>("star:1000").property("commits").unwrap();
    commit.timeout(BOUND).check().assert_holds();
}

#[test]
fn a_small_family_is_left_to_the_search_of_its_members() {
    let queue_lock = "const N = 4;
        requires nodes <= N;
        enum Pc { Idle, Link, Wait, Critical, Hand }
        shared { var tail: Option<0..N> = None; var next: [Option<0..N>; N] = [None; N]; var locked: [bool; N] = [false; N]; }
        process Cpu {
            var pc: Pc = Idle;
            var before: Option<0..N> = None;
            rule swap: pc == Idle => {
                next[index] = None; locked[index] = true; before = tail; tail = Some(index);
                pc = if before.is_none() { Critical } else { Link };
            }
            rule link: pc == Link => { next[before.unwrap()] = Some(index); pc = Wait; }
            rule wait: pc == Wait && !locked[index] => pc = Critical;
            rule leave: pc == Critical => if tail == Some(index) { tail = None; pc = Idle; } else { pc = Hand; }
            rule hand: pc == Hand && let Some(n) = next[index] => { locked[n] = false; pc = Idle; }
        }
        invariant exclusion(a: Cpu, b: Cpu): !(a.pc == Critical && b.pc == Critical);";
    let report = on_family(queue_lock, "pool:any").timeout(BOUND).check();
    assert_eq!((report.verdict(), decider(&report, "exclusion")), (Verdict::Holds, "members"));
}
