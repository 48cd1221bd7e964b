//! Small protocols that reach the corners of the semantics. Most of their properties are false on
//! some networks and true on others.

use splitinv_runtime::protocol;

/// Makes a module of tests, one for each protocol of the zoo and the catalogue, that call `$check`.
#[macro_export]
macro_rules! for_each_protocol {
    ($check:ident) => {
        $crate::for_each_protocol!(@ $check
            two_pids $crate::zoo::TwoPids, bus_lock $crate::zoo::BusLock, mirrors $crate::zoo::Mirrors,
            counters $crate::zoo::Counters, cycles $crate::zoo::Cycles, mixed $crate::zoo::Mixed,
            flash $crate::zoo::Flash, relay $crate::zoo::Relay, wide $crate::zoo::Wide,
            broadcast splitinv::broadcast::Broadcast, colouring splitinv::colouring::Colouring,
            dining splitinv::dining::Dining, dining_hasty splitinv::dining_hasty::DiningHasty,
            mesi splitinv::mesi::Mesi, mutex splitinv::mutex::Mutex, mutex_last splitinv::mutex_last::MutexLast,
            peterson splitinv::peterson::Peterson, semaphore splitinv::semaphore::Semaphore,
            szymanski splitinv::szymanski::Szymanski, token_ring splitinv::token_ring::TokenRing,
            two_phase_commit splitinv::two_phase_commit::TwoPhaseCommit);
    };
    (@ $check:ident $($name:ident $protocol:ty),*) => {
        mod $check {
            $(#[test] fn $name() { super::$check::<$protocol>() })*
        }
    };
}

protocol! {
    /// Whether two shared `Pid`s are equal survives renaming.
    pub protocol TwoPids;
    shared { var first: Option<Pid> = any; var second: Option<Pid> = None; }
    process Runner {
        var pc: 0..3 = if index == 1 { 1 } else { 0 };
        rule claim: pc == 0 && first == None => { first = Some(me); pc = 1; }
        rule copy: pc == 1 && first != second => { second = first; pc = 2; }
        rule clear: pc == 2 && second == Some(me) => { first = None; pc = 0; }
    }
    invariant one_done(a: Runner, b: Runner): !(a.pc == 2 && b.pc == 2);
    invariant not_both(a: Runner, b: Runner): !(first == Some(a) && second == Some(b) && a.pc == 2);
    invariant named(a: Runner, b: Runner, c: Runner): first == Some(a) || first == Some(b) || first == Some(c) || first == None;
    sometimes same: first == second && first.is_some();
}

protocol! {
    /// Locks on links of any number of members.
    pub protocol BusLock;
    link Bus { var holder: Option<Pid> = None; }
    process Device {
        var busy: bool = false;
        port buses: [Bus];
        rule take(b in buses): b.holder == None => b.holder = Some(me);
        rule start: !busy && buses.all(|b| b.holder == Some(me)) => busy = true;
        rule stop: busy => { busy = false; for b in buses { b.holder = None; } }
        abstraction { busy, holds: buses.count(|b| b.holder == Some(me)) >= 2 }
    }
    invariant alone(a: Device, b: Device) sharing Bus: !(a.busy && b.busy);
    invariant anywhere(a: Device, b: Device): !(a.busy && b.busy);
    invariant third(a: Device, b: Device, c: Device) sharing Bus: !a.busy || c.buses.any(|x| x.holder == Some(a));
    sometimes waits(a: Device) sharing Bus: a.buses.any(|x| x.holder.is_some() && x.holder != Some(a));
}

protocol! {
    /// Reads different variables of its peers through two ports.
    pub protocol Mirrors;
    link Sight;
    process Watcher {
        pub var level: 0..3 = index % 2;
        pub var calm: bool = any;
        port ups: [Sight];
        port downs: [Sight];
        rule rise(u in ups): u.peer.level >= level && level < 2 => level += 1;
        rule settle: downs.count(|d| d.peer.calm) == 1 => calm = level == 2;
        abstraction { calm, top: level == 2 }
    }
    invariant near(a: Watcher, b: Watcher) sharing Sight: a.level - b.level < 2;
    invariant apart(a: Watcher, b: Watcher): a.level + b.level < 4;
    sometimes serene(a: Watcher): a.calm && a.level == 2;
}

protocol! {
    /// Stores counts, indexes an array, and can fault.
    pub protocol Counters;
    link Wire { var lit: bool = false; }
    process Tally {
        var seen: [bool; 2] = [false; 2];
        var last: 0..3 = 0;
        port wires: [Wire];
        rule light(a in wires, b in wires): !a.lit && !b.lit => { a.lit = true; b.lit = true; }
        rule look: !seen[1] => { last = wires.count(|w| w.lit); seen[last / 2] = true; }
    }
    invariant even(a: Tally): a.last != 1;
    invariant ratio(a: Tally): 2 / (2 - a.last) > 0;
}

protocol! {
    /// Its properties see the shape of the graph, which local symmetry does not.
    pub protocol Cycles;
    link Arc { var head: Option<Pid> = None; }
    process Vertex {
        port arcs: [Arc];
        rule point(x in arcs): x.head == None && arcs.all(|y| y == x || y.head != Some(me)) => x.head = Some(me);
    }
    invariant no_triangle(a: Vertex, b: Vertex, c: Vertex):
        !(a.arcs.any(|x| x.head == Some(b)) && b.arcs.any(|x| x.head == Some(c)) && c.arcs.any(|x| x.head == Some(a)));
    invariant simple(a: Vertex, b: Vertex): a.arcs.count(|x| b.arcs.any(|y| x == y)) < 2;
    sometimes square(a: Vertex, b: Vertex, c: Vertex, d: Vertex):
        a.arcs.any(|x| x.head == Some(b)) && c.arcs.any(|x| x.head == Some(d));
}

protocol! {
    /// Three kinds, two types of link, and directed ports.
    pub protocol Mixed;
    shared { var alarm: bool = false; }
    link Data { var full: bool = false; }
    link Key { var holder: Pid = any; }
    process Source {
        var sent: bool = false;
        port output: out [Data];
        port key: Key;
        rule send: !sent && key.holder == me => { sent = true; for d in output { d.full = true; } }
    }
    process Sink {
        var got: bool = false;
        port input: in Data;
        rule take: input.full && !alarm => { got = true; alarm = true; }
    }
    process Thief {
        port keys: [Key];
        port taps: [Data];
        rule steal(k in keys): alarm => k.holder = me;
        rule drain(d in taps): d.full => { d.full = false; alarm = false; }
    }
    invariant caused(s: Source, k: Sink) sharing Data: !k.got || s.sent;
    invariant once(a: Sink, b: Sink): !(a.got && b.got);
    sometimes robbed(s: Source, t: Thief): s.key.holder == t && alarm;
}

protocol! {
    /// All of a node's links change together, and with `shared`.
    pub protocol Flash;
    shared { var done: bool = false; }
    link Flex { var lit: bool = false; }
    process Lamp {
        var fired: bool = false;
        port wires: [Flex];
        rule fire: !done => { done = true; fired = true; for w in wires { w.lit = true; } }
    }
    invariant one_side(a: Lamp): a.fired || a.wires.count(|w| w.lit) < 2;
    invariant single(a: Lamp, b: Lamp): !(a.fired && b.fired);
}

protocol! {
    /// Two tokens where a network has two odd nodes, and a neighbour named through a link.
    pub protocol Relay;
    link Slot { var to: Option<Pid> = None; }
    process Post {
        var has: bool = index % 2 == 1;
        port left: Slot;
        port right: Slot;
        rule give: has && right.to == None => { has = false; right.to = Some(right.peer); }
        rule take: left.to == Some(me) => { assert!(!has); left.to = None; has = true; }
    }
    invariant one(a: Post, b: Post): !(a.has && b.has);
    invariant forwards(a: Post, b: Post): a.right.to != Some(b) || a.right.peer == b;
}

protocol! {
    /// Its types are too wide for dense numbering, though it meets few of their values.
    pub protocol Wide;
    shared { var total: u16 = 0; }
    link Cable { var sum: u8 = 0; }
    process Adder {
        var turns: i8 = 0;
        port wires: [Cable];
        rule add(w in wires): turns < 1 && w.sum < 2 && total < 600 => { turns += 1; w.sum += 1; total += 300; }
    }
    invariant bounded(a: Adder, b: Adder, c: Adder): a.turns + b.turns + c.turns < 3;
    invariant marked(a: Adder): a.wires.all(|w| w.sum < 2);
}
