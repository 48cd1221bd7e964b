protocol! {
    /// Each way to start, over each kind of type. No rule changes anything.
    protocol Starts;
    struct Entry { turn: Option<0..2>, done: bool }
    enum Note { Blank, Mark(bool) }

    shared {
        var queue: Queue<bool, 2> = any;
        var bag: Option<Bag<Note, 2>> = any;
        var length: 0..3 = queue.len();
        initially: queue != [false, true];
    }
    process Keeper {
        var entry: Option<Entry> = any;
        var seen: Set<bool> = any;
        var last: bool = index == nodes - 1;
        initially: entry.is_some_and(|e| e.done) == seen.is_empty();
        rule idle: length == queue.len() => seen = seen;
    }
    invariant counted: length == queue.len() && queue != [false, true];
    invariant filtered(a: Keeper): a.entry.is_some_and(|e| e.done) == a.seen.is_empty();
}
