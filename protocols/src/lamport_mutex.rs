//! Lamport's mutual exclusion by timestamps: messages with payloads, queues, functions and
//! patterns.
//!
//! A site enters once every other has acknowledged its request and it knows of no older one. Clocks
//! stop at `MAX`, which keeps the states finite; try `--set MAX=6`.

use splitinv_runtime::protocol;

protocol! {
    /// Lamport's distributed lock over FIFO channels, with bounded clocks. For complete graphs.
    pub protocol LamportMutex;

    const MAX = 3;
    type Time = 1..=MAX;
    enum Message { Request(Time), Ack, Release }

    link Pair {
        end var inbox: Queue<Message, 3> = [];
        end var wins_ties: bool = index < peer.index;
        /// The other end's request, as far as this end knows.
        end var rival: Option<Time> = None;
        end var acked: bool = false;
    }

    process Site {
        var clock: Time = 1;
        var stamp: Option<Time> = None;
        var inside: bool = false;
        port pairs: [Pair];

        fn broadcast(message: Message) {
            for p in pairs { p.peer.inbox.push_back(message); }
        }
        fn beats(p: Pair, mine: Time) -> bool {
            match p.rival {
                Some(theirs) => mine < theirs || (mine == theirs && p.wins_ties),
                None => true,
            }
        }

        rule request: stamp.is_none() => { stamp = Some(clock); broadcast(Request(clock)); }
        rule on_request(p in pairs): let Some(Request(time)) = p.inbox.front() && time.max(clock) < MAX => {
            p.inbox.pop_front();
            p.rival = Some(time);
            clock = time.max(clock) + 1;
            p.peer.inbox.push_back(Ack);
        }
        rule on_ack(p in pairs): p.inbox.front() == Some(Ack) => { p.inbox.pop_front(); p.acked = true; }
        rule on_release(p in pairs): p.inbox.front() == Some(Release) => { p.inbox.pop_front(); p.rival = None; }
        rule enter: let Some(mine) = stamp && pairs.all(|p| p.acked && beats(p, mine)) => inside = true;
        rule leave: inside => {
            inside = false;
            stamp = None;
            for p in pairs { p.acked = false; }
            broadcast(Release);
        }
    }

    invariant exclusion: Site.count(|s| s.inside) <= 1;
    sometimes used(a: Site): a.inside;
}
