//! Tables, straight-line code and the interpreter agree on random frames.

use fastrand::Rng;
use splitinv_ir::{
    Argument, Code, Copies, Frame, Kind, KindId, Link, Outcome, PortId, Range, Record, Rule, Slot,
    Spec, Subject,
};

use super::samples::{Arrays, Links, Scalars};
use super::{Twin, fire};

/// Enough that two `Pid`s can name different members, neither of them `me`.
const MEMBERS: u32 = 4;

fn random_cells(record: &Record, rng: &mut Rng) -> Vec<Code> {
    let mut cells = Vec::new();
    for variable in record.variables {
        let size = record.cells[variable.first.index()].size(MEMBERS);
        let draws = std::iter::repeat_with(|| variable.cells().map(|_| rng.u32(..size)).collect());
        cells.extend(draws.into_iter().find(|codes: &Vec<_>| variable.ty.admits(codes)).unwrap());
    }
    cells
}

fn random_frame(spec: &Spec, kind: &Kind, rng: &mut Rng) -> Frame {
    let mut frame = Frame::default();
    frame.push_cells(random_cells(&spec.shared, rng));
    let own = frame.push_cells(random_cells(&kind.record, rng));
    frame.push_node(KindId(0), own);
    for (at, port) in kind.ports.iter().enumerate() {
        for _ in 0..if port.group { rng.u32(0..4) } else { 1 } {
            let cells = frame.push_cells(random_cells(spec.link(port.link), rng));
            let peer =
                port.peer.as_ref().map(|peer| random_cells(&spec.kind(peer.kind).record, rng));
            let peer_cells = frame.push_cells(peer.unwrap_or_default());
            let copies = if port.group && rng.bool() { rng.u32(2..4) } else { 1 };
            let slot = frame.push_slot(Slot {
                cells,
                peer_cells,
                peer: 1,
                first: 0,
                end_width: 0,
                copies: Copies::exactly(copies),
            });
            frame.attach(Subject::ME, PortId(at as u16), slot);
        }
    }
    frame
}

/// `None` where the frame has too few single links.
fn random_arguments(rule: &Rule, frame: &Frame, rng: &mut Rng) -> Option<Vec<Argument>> {
    let mut arguments = Vec::new();
    for parameter in rule.parameters {
        arguments.push(match parameter.range {
            Range::Values(cell, _) => Argument::Value(cell.value(rng.u32(..cell.size(0)))),
            Range::Links(port, _) => {
                let slots = frame.port(Subject::ME, port).iter();
                let single =
                    slots.filter(|&&slot| frame.slots[slot as usize].copies == Copies::ONE);
                let links = single.map(|&slot| Argument::Link(Link::at(slot)));
                rng.choice(links.filter(|link| !arguments.contains(link)).collect::<Vec<_>>())?
            }
        });
    }
    Some(arguments)
}

fn assert_agreement<P: Twin>() {
    let mut rng = Rng::with_seed(7);
    let mut outcomes = Vec::new();
    for (id, kind) in P::SPEC.kinds.iter().enumerate() {
        for (at, rule) in kind.rules.iter().enumerate() {
            let first = outcomes.len();
            for _ in 0..2000 {
                let frame = random_frame(P::SPEC, kind, &mut rng);
                if let Some(arguments) = random_arguments(rule, &frame, &mut rng) {
                    outcomes.push(fire::<P>(KindId(id as u16), at, &arguments, &frame).0);
                }
            }
            assert!(outcomes[first..].contains(&Outcome::Fired), "`{}` never fired", rule.name);
        }
    }
    assert!(outcomes.contains(&Outcome::Disabled) && outcomes.contains(&Outcome::Fault));
}

#[test]
fn all_forms_agree_on_scalars() {
    assert_agreement::<Scalars>();
}

#[test]
fn all_forms_agree_on_arrays() {
    assert_agreement::<Arrays>();
}

#[test]
fn all_forms_agree_on_links_and_pids() {
    assert_agreement::<Links>();
}
