//! The tests that span the crates. They are one program, as linking many would take most of the time.

mod allocation;
mod catalogue;
mod certificates;
mod check;
mod dot;
mod families;
mod files;
mod generated;
mod graph_files;
mod itf;
mod language;
mod layers;
mod liveness;
mod misleading;
mod models;
mod networks;
mod page;
mod samples;
mod scheduling;
mod spin;
mod split_invariant;
mod ui;
mod verdicts;
mod views;
mod wiring;
