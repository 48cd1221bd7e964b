//! Liveness and deadlock: proofs on θ in large networks, and fair cycles by search.

use splitinv::{
    fair_lock::FairLock, fair_token::FairToken, flood::Flood, hygienic::Hygienic, lefty::Lefty,
};
use splitinv_runtime::Protocol;
use splitinv_workspace::{best_time, best_times, on};

use super::search::{file, loaded};
use super::table::Table;

fn ten_times<P: Protocol>(table: &mut Table, name: &str, [large, small]: [&str; 2]) {
    let check = |topology| move || on::<P>(topology).deadlock(true).check().assert_holds();
    let what = format!("`check --deadlock` of `{name}`, `{large}` / `{small}`");
    table.ratio(&what, best_times(check(large), check(small)), ..=15.0);
}

pub fn scaling(table: &mut Table) {
    let rings = ["ring:30000", "ring:3000"];
    ten_times::<Lefty>(table, "lefty", rings);
    ten_times::<FairToken>(table, "fair-token", rings);
    ten_times::<Hygienic>(table, "hygienic", rings);
    ten_times::<FairLock>(table, "fair-lock", ["pool:30000", "pool:3000"]);
    ten_times::<Flood>(table, "flood", ["mesh:174x174", "mesh:55x55"]);
}

pub fn cycles(table: &mut Table) {
    let source = file("protocols/src/stabilising_ring.rs").set("K", 7);
    let both = best_time(|| loaded(&source, "ring:7").threads(1).explore().assert_holds());
    let invariant = best_time(|| {
        let checker = loaded(&source, "ring:7").threads(1).property("some_token").unwrap();
        assert_eq!(checker.explore().states(), Some(823_543));
    });
    let what =
        "`explore` of `stabilising_ring` with `K = 7` on `ring:7`, all / its invariant alone";
    table.ratio(what, (both, invariant), ..=5.0);
}
