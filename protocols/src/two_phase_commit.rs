//! Two-phase commit: a coordinator and its participants, with links and shared state together.
//!
//! The coordinator is the hub of a star. Votes travel on the links, and the decision is broadcast
//! through `shared`.

use splitinv_runtime::protocol;

protocol! {
    /// Two-phase commit: no participant commits while another aborts.
    pub protocol TwoPhaseCommit;

    enum Decision { Pending, Commit, Abort }
    enum Stage { Working, Prepared, Committed, Aborted }

    shared {
        var decision: Decision = Pending;
    }

    link Vote {
        var sent: bool = false;
        var seen: bool = false;
    }

    process Coordinator {
        port votes: [Vote];

        rule receive(v in votes): decision == Pending && v.sent => v.seen = true;
        rule commit: decision == Pending && votes.all(|v| v.seen) => decision = Commit;
        rule abort: decision == Pending => decision = Abort;
    }

    process Participant {
        var stage: Stage = Working;
        port vote: Vote;

        rule prepare: stage == Working => { stage = Prepared; vote.sent = true; }
        rule give_up: stage == Working => stage = Aborted;
        rule hear_commit: decision == Commit => stage = Committed;
        rule hear_abort: decision == Abort => stage = Aborted;
    }

    invariant agreement(a: Participant, b: Participant): !(a.stage == Committed && b.stage == Aborted);
    sometimes commits(a: Participant): a.stage == Committed;
}
