//! `check`, `explore` and Stateright on the rings of philosophers that a full search can finish.

mod baselines {
    #[allow(dead_code)] // Only its philosopher is used here.
    pub mod paper_loop;
    pub mod stateright_ring;
}

use splitinv::dining::Dining;
use splitinv_workspace::{best_time, on};

fn main() {
    println!(
        "{:8} {:>10} {:>10} {:>10} {:>10}",
        "ring", "states", "check", "explore", "Stateright"
    );
    for seats in 5..=8 {
        let (checker, mut states) = (on::<Dining>(&format!("ring:{seats}")).threads(2), 0);
        let check = best_time(|| checker.check().assert_holds());
        let explore = best_time(|| states = checker.explore().states().unwrap());
        let stateright =
            best_time(|| assert_eq!(baselines::stateright_ring::states(seats) as u64, states));
        println!("{seats:<8} {states:>10} {check:>10.2?} {explore:>10.2?} {stateright:>10.2?}");
    }
}
