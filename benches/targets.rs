//! The speed targets, each a ratio of two times taken in this run. It fails if one is missed.
//!
//! `cargo bench --features stateright --bench targets -- theta filter_lock` runs only the groups
//! whose names hold one of those words.

mod baselines {
    pub mod kernel;
    pub mod paper_loop;
    pub mod peers;
    pub mod stateright_ring;
}

mod ratios {
    pub mod liveness;
    pub mod search;
    pub mod table;
    pub mod theta;
}

mod workloads {
    pub mod filter_lock;
    pub mod german;
    pub mod lamport_flat;
    pub mod long_ring;
    pub mod termination_flat;
}

use std::process::ExitCode;

use ratios::{liveness, search, table::Table, theta};
use workloads::{filter_lock::FilterLock, lamport_flat::Lamport, termination_flat::Ewd998};

fn main() -> ExitCode {
    let mut table = Table::from_arguments();
    table.group("theta/paper", theta::paper);
    table.group("theta/kernel", theta::by_hand);
    table.group("theta/scaling", theta::scaling);
    table.group("theta/filter_lock", search::large_theta);
    table.group("search/stateright", search::stateright);
    table.group("search/filter_lock", |table| {
        search::workload::<FilterLock>(table, "filter_lock", "pool:4", 1_119_560);
    });
    table.group("search/lamport_flat", |table| {
        search::workload::<Lamport>(table, "lamport_flat", "complete:3", 724_274);
    });
    table.group("search/termination_flat", |table| {
        search::workload::<Ewd998>(table, "termination_flat", "pool:3", 1_520_618);
    });
    table.group("search/long_ring", search::long_ring);
    table.group("search/lamport_mutex", search::messages);
    table.group("search/german", search::symmetry);
    table.group("liveness/scaling", liveness::scaling);
    table.group("liveness/stabilising_ring", liveness::cycles);
    table.finish()
}
