//! Lamport's single-decree Paxos: structs, sets of messages, and quorums as functions.
//!
//! A message stays in its set for ever, and a rule need never read it. That covers loss, delay and
//! duplication at once. `sometimes chosen` shows that `agreement` is not true merely because
//! nothing happens.

use splitinv_runtime::protocol;

protocol! {
    /// Single-decree Paxos on a star. The hub plays the leader of every ballot, and no message is ever consumed.
    pub protocol Paxos;

    const BALLOTS = 2;
    type Ballot = 0..BALLOTS;
    type Value = 0..2;
    struct Vote { ballot: Ballot, value: Value }
    enum Order { Prepare(Ballot), Accept(Vote) }
    enum Reply { Promise { ballot: Ballot, last: Option<Vote> }, Accepted(Vote) }

    shared { var orders: Set<Order> = []; }
    link Line { var replies: Set<Reply> = []; }

    process Leaders {
        port lines: [Line];

        fn is_quorum(size: usize) -> bool { 2 * size > lines.len() }

        /// Whether a quorum has promised `ballot`, and `best` is the latest vote among them.
        fn is_latest(ballot: Ballot, best: Option<Vote>) -> bool {
            is_quorum(lines.count(|l| l.replies.any(|r| matches!(r, Promise { ballot: b, last } if b == ballot && last <= best))))
                && lines.any(|l| l.replies.contains(Promise { ballot, last: best }))
        }
        fn is_chosen(value: Value) -> bool {
            (0..BALLOTS).any(|ballot| is_quorum(lines.count(|l| l.replies.contains(Accepted(Vote { ballot, value })))))
        }

        rule prepare(ballot in Ballot): true => orders.insert(Prepare(ballot));
        rule propose(vote in Vote, best in Option<Vote>):
            orders.all(|o| !matches!(o, Accept(v) if v.ballot == vote.ballot))
            && is_latest(vote.ballot, best) && best.unwrap_or(vote).value == vote.value
            => orders.insert(Accept(vote));
    }

    process Acceptor {
        var promised: Option<Ballot> = None;
        var last: Option<Vote> = None;
        port line: Line;

        rule promise(order in orders): let Prepare(ballot) = order && Some(ballot) > promised => {
            promised = Some(ballot);
            line.replies.insert(Promise { ballot, last });
        }
        rule accept(order in orders): let Accept(vote) = order && Some(vote.ballot) >= promised => {
            promised = Some(vote.ballot);
            last = Some(vote);
            line.replies.insert(Accepted(vote));
        }
    }

    invariant agreement(hub: Leaders): !(hub.is_chosen(0) && hub.is_chosen(1));
    sometimes chosen(hub: Leaders): hub.is_chosen(1);
}
