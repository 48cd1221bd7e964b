//! From a model to running code, with the alternating bit protocol.
//!
//! | Where | What |
//! |---|---|
//! | `protocols/src/alternating_bit.rs` | The model |
//! | `implementation.rs` | The code, in plain Rust |
//! | `rig.rs` | What each of the model's actions means for the code |
//! | `transfer.rs` | The code at work on its own, with a log |
//! | `bugs.rs` | Three mistakes for driving to find |
//!
//! `cargo run --example alternating_bit` shows each check, and `cargo test` runs the tests below.

mod bugs;
mod implementation;
mod rig;
mod transfer;

use splitinv::alternating_bit::AlternatingBit;
use splitinv_runtime::{Implementation, Network, Runs, Topology};

use bugs::{Bug, Buggy};
use rig::Rig;
use transfer::transfer;

const MESSAGE: [u8; 8] = [0, 1, 1, 0, 0, 0, 1, 0];

/// One sender, and one receiver.
fn network() -> Network<AlternatingBit> {
    Network::new(Topology::star(1)).expect("the model fits a star of one leaf")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let network = network();
    println!("{}", network.checker().check());

    let coverage = network.drive(Runs::new(100), |_| Rig::default())?;
    println!("The code agrees with the model over {} steps.\n{coverage}", coverage.steps());

    let log = transfer(&MESSAGE, 1);
    network.follower().events(&log.events)?;
    network.follower().states(log.states, Rig::expected)?;
    println!(
        "It delivered {:?} in {} steps, which are a run of the model.",
        log.delivered,
        log.events.len()
    );

    for bug in [Bug::TrustsAnyAck, Bug::DeliversTwice, Bug::StuckBit] {
        if let Err(mismatch) = network.drive(Runs::new(100), |_| Buggy(Rig::default(), bug)) {
            println!("\nWith the bug {bug:?}, {mismatch}");
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use splitinv::alternating_bit as model;
    use splitinv_runtime::Event;

    use super::*;
    use crate::rig::{SENDER, SenderAction};

    #[test]
    fn the_model_is_proved() {
        network().checker().deadlock(true).check().assert_holds();
    }

    #[test]
    fn the_code_does_what_the_model_does() {
        let coverage = network().drive(Runs::new(100), |_| Rig::default()).unwrap();
        assert_eq!(coverage.never_fired(), []);
    }

    #[test]
    fn each_seeded_bug_is_caught_by_a_shortest_run() {
        for (bug, steps) in [(Bug::TrustsAnyAck, 3), (Bug::DeliversTwice, 4), (Bug::StuckBit, 5)] {
            for seed in [0, 1000, 2000] {
                let drive =
                    || network().drive(Runs::new(20).seed(seed), |_| Buggy(Rig::default(), bug));
                let mismatch = drive().unwrap_err();
                assert_eq!(mismatch.trace().events().len(), steps, "{bug:?}: {mismatch}");
                assert!(mismatch.to_string().contains(&format!(".seed({seed})")), "{mismatch}");
                assert_eq!(drive().unwrap_err().trace().events(), mismatch.trace().events());
            }
        }
    }

    #[test]
    fn the_log_of_a_transfer_is_a_run_of_the_model() {
        let log = transfer(&MESSAGE, 1);
        assert_eq!(log.delivered, MESSAGE);
        network().follower().events(&log.events).unwrap();
        network().follower().states(log.states, Rig::expected).unwrap();
    }

    #[test]
    fn a_log_with_one_event_changed_is_rejected_at_that_step() {
        let log = transfer(&MESSAGE, 1).events;
        let resend = Event::new::<model::Sender>(SENDER, SenderAction::Resend);
        let resends: Vec<_> = (0..log.len()).filter(|&at| log[at] == resend).collect();
        assert!(resends.len() > 5);
        for at in resends {
            // A new byte is sent while the last is still on its way.
            let mut changed = log.clone();
            changed[at] = Event::new::<model::Sender>(SENDER, SenderAction::Send { datum: 0 });
            let rejection = network().follower().events(&changed).unwrap_err();
            assert_eq!(rejection.step(), at + 1, "{rejection}");
            assert!(rejection.enabled().contains(&resend), "{rejection}");
        }
    }

    #[test]
    fn a_log_with_one_state_changed_is_rejected_at_that_step() {
        let log = transfer(&MESSAGE[..3], 1).states;
        for at in 0..log.len() {
            let mut changed = log.clone();
            changed[at].sender_bit ^= 1;
            let rejection = network().follower().states(changed, Rig::expected).unwrap_err();
            assert_eq!(rejection.step(), at, "{rejection}");
        }
    }
}
