//! Protocols whose global states must be searched, or whose θ is large.

use std::time::Duration;

use splitinv::dining::Dining;
use splitinv_runtime::{Checker, Format, LoadedProtocol, Protocol, ProtocolFile};
use splitinv_workspace::{best_time, best_times, on};

use super::table::Table;
use crate::baselines::{peers, stateright_ring};
use crate::workloads::{filter_lock::FilterLock, german::German, long_ring::KState};

/// What `check` may take beyond its share of `explore`.
const GRACE: Duration = Duration::from_millis(100);

/// A protocol's file, given from the project's root.
pub fn file(path: &str) -> ProtocolFile {
    ProtocolFile::read(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn loaded(file: &ProtocolFile, topology: &str) -> Checker<LoadedProtocol> {
    file.load().unwrap().on(topology.parse().unwrap()).unwrap().checker()
}

/// On one thread, and with the time that it takes to make the checker.
fn explore<P>(checker: impl Fn() -> Checker<P>, states: u64) -> impl Fn() {
    move || assert_eq!(checker().threads(1).explore().states(), Some(states))
}

fn check_beside_explore<P: Protocol>(table: &mut Table, name: &str, topology: &str, states: u64) {
    let check = || on::<P>(topology).threads(1).check().assert_holds();
    let (check, explore) = best_times(check, explore(|| on::<P>(topology), states));
    let what = format!("`check` less 0.1 s / `explore`, `{name}` on `{topology}`");
    table.ratio(&what, (check.saturating_sub(GRACE), explore), ..=1.5);
}

pub fn workload<P: Protocol>(table: &mut Table, name: &str, topology: &str, states: u64) {
    let compiled = explore(|| on::<P>(topology), states);
    let what = format!("SPIN / `explore`, `{name}` on `{topology}`");
    match peers::spin(&on::<P>(topology).export(Format::Promela).unwrap(), states) {
        Some(spin) => table.ratio(&what, (spin, best_time(&compiled)), 3.0..),
        None => table.skip(&what, "SPIN"),
    }
    let source = file(&format!("benches/workloads/{name}.rs"));
    let times = best_times(explore(|| loaded(&source, topology), states), compiled);
    table.ratio(&format!("`explore` from a file / compiled, `{name}`"), times, ..=3.0);
    check_beside_explore::<P>(table, name, topology, states);
}

pub fn long_ring(table: &mut Table) {
    check_beside_explore::<KState>(table, "long_ring", "ring:300", 90_000);
}

pub fn large_theta(table: &mut Table) {
    // This θ proves nothing, so only its size is asserted.
    let checker = || on::<FilterLock>("pool:4").threads(1);
    assert_eq!(checker().solver().unwrap().solve().unwrap().local_states(), Some(846_912));
    let times = best_times(|| checker().invariant().verdict(), explore(checker, 1_119_560));
    table.ratio("`invariant` / `explore`, `filter_lock` on `pool:4`", times, ..=3.0);
}

pub fn messages(table: &mut Table) {
    let rich = file("protocols/src/lamport_mutex.rs").set("MAX", 6);
    let flat = file("benches/workloads/lamport_flat.rs");
    let [rich, flat] = [rich, flat].map(|it| explore(move || loaded(&it, "complete:3"), 724_274));
    let what = "`explore` from files, `lamport_mutex` with `MAX = 6` / `lamport_flat`";
    table.ratio(what, best_times(rich, flat), ..=1.2);
}

pub fn symmetry(table: &mut Table) {
    let what = "Rumur / `explore --symmetry`, `german` on `star:6`, two threads";
    let Some((rumur, kept)) = peers::rumur(6) else { return table.skip(what, "Rumur") };
    let orbits = || on::<German>("star:6").threads(2).explore_orbits().states().unwrap();
    // Rumur's reduction is a heuristic, and may keep several states of one orbit.
    table.ratio(what, (rumur, best_time(|| assert!(orbits() <= kept))), 5.0..);
}

pub fn stateright(table: &mut Table) {
    let stateright = best_time(|| assert_eq!(stateright_ring::states(7), 1_537_961));
    let explore = best_time(|| {
        assert_eq!(on::<Dining>("ring:7").threads(2).explore().states(), Some(1_537_961))
    });
    let what = "Stateright / `explore`, `dining` on `ring:7`, two threads";
    table.ratio(what, (stateright, explore), 4.0..);
}
