//! The catalogue: protocols that the `splitinv` command knows by name, each also an example of
//! `protocol!`. Start with [`dining`].

pub mod alternating_bit;
pub mod blocking_queue;
pub mod broadcast;
pub mod chang_roberts;
pub mod colouring;
pub mod dining;
pub mod dining_hasty;
pub mod echo;
pub mod fair_lock;
pub mod fair_token;
pub mod flood;
pub mod hygienic;
pub mod lamport_mutex;
pub mod lefty;
pub mod mesi;
pub mod mutex;
pub mod mutex_last;
pub mod paxos;
pub mod peterson;
pub mod semaphore;
pub mod stabilising_ring;
pub mod szymanski;
pub mod token_ring;
pub mod two_phase_commit;
pub mod weak_lock;
