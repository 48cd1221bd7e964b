//! A bounded buffer with one condition variable: two kinds of process, sets, `index` and `nodes`.
//!
//! This one has a bug. A producer's `notify` may wake another producer, and then every thread
//! waits. It takes more threads than twice the buffer's room, so `pool:1+1` holds and `pool:2+1`
//! fails.

use splitinv_runtime::protocol;

protocol! {
    /// A bounded buffer whose threads wait on one condition variable. `notify` may wake the wrong kind: a deadlock.
    pub protocol BlockingQueue;

    const MOST = 12;
    const ROOM = 1;
    requires nodes <= MOST;

    shared {
        var buffer: Queue<0..MOST, ROOM> = [];
        var waiting: Set<0..MOST> = [];
    }

    fn may_notify(waiting: Set<0..MOST>, woken: Option<0..MOST>) -> bool {
        if let Some(thread) = woken { waiting.contains(thread) } else { waiting.is_empty() }
    }

    process Producer {
        rule put(woken in Option<0..MOST>): !waiting.contains(index) && !buffer.is_full() && may_notify(waiting, woken) => {
            buffer.push_back(index);
            if let Some(thread) = woken { waiting.remove(thread); }
        }
        rule wait: !waiting.contains(index) && buffer.is_full() => waiting.insert(index);
    }

    process Consumer {
        rule get(woken in Option<0..MOST>): !waiting.contains(index) && !buffer.is_empty() && may_notify(waiting, woken) => {
            buffer.pop_front();
            if let Some(thread) = woken { waiting.remove(thread); }
        }
        rule wait: !waiting.contains(index) && buffer.is_empty() => waiting.insert(index);
    }

    invariant someone_runs: waiting.len() < nodes;
}
