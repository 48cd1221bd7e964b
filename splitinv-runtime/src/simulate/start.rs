//! A random initial state.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use splitinv_ir::{Scalar, Type, Value};

use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::global::{Location, World};
use crate::network::Wiring;
use crate::protocol::NodeId;

/// In a larger network, only this many nodes and their links draw values for `any`.
const MOST_DRAWN: u32 = 1024;
/// After this many draws that `initially` refuses, a location keeps its first value.
const MOST_TRIES: usize = 256;

pub(crate) fn random_start(
    wiring: &Arc<Wiring>,
    random: &mut Rng,
    meter: &mut Meter,
) -> Result<World, Halt> {
    let (spec, count) = (wiring.spec, wiring.node_count());
    let has_any = |record: &splitinv_ir::Record| record.visible().any(|it| it.starts_as_any());
    let on_links = spec.links.iter().any(has_any);
    let mut locations = BTreeSet::from([Location::Shared]);
    if on_links || spec.kinds.iter().any(|kind| has_any(&kind.record)) {
        for at in 0..count.min(MOST_DRAWN) {
            let node = NodeId(if count <= MOST_DRAWN { at } else { random.u32(..count) });
            locations.insert(Location::Node(node));
            if on_links {
                meter.claim(32 * wiring.degree(node) as u64)?;
                wiring.ends(node, |end| _ = locations.insert(Location::Link(end.link)));
            }
        }
    }

    let mut world = World::first(wiring);
    for location in locations.into_iter().filter(|it| has_any(it.record(wiring))) {
        let record = location.record(wiring);
        meter.claim(2 * (96 + 4 * record.cells.len() as u64))?;
        for _ in 0..MOST_TRIES {
            meter.step(record.cells.len())?;
            let mut codes = location.seed(wiring);
            for variable in record.visible().filter(|it| it.starts_as_any()) {
                let value = draw(&variable.ty, location.members(wiring), random);
                record.set_value(variable, &value, &mut codes).expect("it is drawn from the type");
            }
            if location.complete(wiring, &mut codes) {
                world.set(location, codes);
                break;
            }
        }
    }
    Ok(world)
}

/// It goes part by part, as a type may have more values than a rank can number.
fn draw(ty: &Type, members: u32, random: &mut Rng) -> Value {
    match *ty {
        Type::Scalar(Scalar::Pid) => Value::Pid(random.u32(..members)),
        Type::Scalar(_) | Type::Enum { .. } => ty.unrank(random.u64(..ty.count())),
        Type::Option(inner) => {
            let is_some = random.u64(..ty.count_on(members).min(4)) > 0;
            Value::Option(is_some.then(|| draw(inner, members, random).into()))
        }
        Type::Array(..) | Type::Struct(_) => {
            Value::List(ty.parts().map(|(part, _)| draw(part, members, random)).collect())
        }
        Type::Queue(element, room) | Type::Bag(element, room) => {
            Value::List((0..random.u16(..=room)).map(|_| draw(element, members, random)).collect())
        }
        Type::Set(element) => {
            let held = (0..element.count()).filter(|_| random.bool());
            Value::List(held.map(|rank| element.unrank(rank)).collect())
        }
    }
}
