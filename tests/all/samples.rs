//! Protocols that reach the corners of the language, for the tests of certificates and models.

use splitinv_runtime::{LoadedProtocol, Network, Protocol, ProtocolFile, protocol};

pub fn on<P: Protocol>(topology: &str) -> Network<P> {
    Network::new(topology.parse().unwrap()).unwrap()
}

pub const POST: &str = include_str!("samples/post.rs");
pub const STARTS: &str = include_str!("samples/starts.rs");

pub fn loaded(source: &str, topology: &str) -> Network<LoadedProtocol> {
    let protocol = ProtocolFile::from_text("sample.rs", source).load().unwrap();
    protocol.on(topology.parse().unwrap()).unwrap()
}

protocol! {
    /// Arrays, nested options, `match`, and division of negative numbers.
    pub protocol Queue;
    link Pipe { var slots: [Option<-1..2>; 2] = [None; 2]; var head: 0..2 = 0; }
    process Stage {
        var last: Option<Option<bool>> = None;
        var sum: -3..=3 = 0;
        port input: Pipe;
        port output: Pipe;
        rule put(v in -1..2, i in 0..2): output.slots[i].is_none() && v != 0
            => output.slots[i] = Some(v);
        rule get: input.slots[input.head].is_some() => {
            let v = input.slots[input.head].unwrap();
            sum = match input.slots[input.head] { Some(w) => (sum * 2 - 5) / (w * 2) % 3, None => 0 };
            input.slots[input.head] = None;
            input.head = (input.head + 1) % 2;
            if v < 0 { last = Some(None); } else if sum == 0 { last = Some(Some(true)); }
        }
    }
    invariant small(a: Stage): a.sum.max(-2).min(2) == a.sum && a.last != Some(Some(false));
}

protocol! {
    /// Nested folds, two parameters over one group, `for`, and the peer.
    pub protocol Nested;
    link Edge { var owner: Option<Pid> = None; var mark: bool = false; }
    process Holder {
        pub var busy: bool = false;
        port edges: [Edge];
        rule take(e in edges): e.owner == None && edges.all(|f| f == e || f.owner != Some(me))
            => { e.owner = Some(me); busy = true; }
        rule swap(e in edges, f in edges): e.owner == Some(me) && f.owner == None && !f.peer.busy
            => { e.owner = None; f.owner = Some(me); }
        rule poke(e in edges): e.owner == Some(e.peer) && !e.mark => e.mark = true;
        rule drop: busy => {
            for e in edges { if e.owner == Some(me) { e.owner = None; e.mark = false; } }
            busy = false;
        }
    }
    invariant one(a: Holder):
        a.edges.all(|e| a.edges.all(|f| e == f || e.owner != Some(a) || f.owner != Some(a)));
}

protocol! {
    /// `any`, `index`, and two `Pid`s in `shared`.
    pub protocol Turns;
    shared { var turn: Pid = any; var next: Option<Pid> = any; var pair: Option<[bool; 2]> = any; }
    process Taker {
        var inside: bool = false;
        var parity: 0..2 = index % 2;
        rule enter: turn == me => inside = true;
        rule ask: next == None => next = Some(me);
        rule leave: inside && next.is_some() => { inside = false; turn = next.unwrap(); next = None; }
    }
    invariant one(a: Taker, b: Taker): !(a.inside && b.inside);
    invariant whole: pair.is_none() || pair.unwrap()[1] || !pair.unwrap()[1];
}

protocol! {
    /// A lock on each link, which only the link's last writer explains.
    pub protocol Buses;
    link Bus { var free: bool = true; }
    process Device {
        var inside: bool = false;
        port bus: Bus;
        rule enter: bus.free => { bus.free = false; inside = true; }
        rule leave: inside => { bus.free = true; inside = false; }
    }
    invariant one(a: Device, b: Device) sharing Bus: !(a.inside && b.inside);
}

/// Two links of three members each.
pub fn buses() -> Network<Buses> {
    let mut builder = Network::builder();
    for _ in 0..2 {
        let members = [(); 3].map(|()| (builder.node::<Device>(), "bus"));
        builder.link::<Bus>(members);
    }
    builder.build().unwrap()
}

protocol! {
    /// Names that are keywords of Promela, C or SMT-LIB, or that become alike in ASCII.
    pub protocol Keywords;
    enum Words { assert, ite, od, Überall }
    shared { var int: Words = od; var none: [bool; 2] = [false; 2]; var none_0: bool = true; }
    link Chan { var proctype: bool = false; }
    process Init {
        var é: bool = false;
        var è: bool = true;
        var r#do: 0..2 = 0;
        port chan: [Chan];
        rule skip(distinct in chan): !distinct.proctype => { distinct.proctype = true; é = true; }
        rule r#if: é => { int = Überall; none[r#do] = true; r#do = 1; }
        rule ü: è => int = ite;
        rule ö: è => int = od;
    }
    invariant never(a: Init): a.è && none_0 && int != assert;
}

/// Three nodes whose names try to end a comment and go on as code.
pub fn keywords() -> Network<Keywords> {
    let mut builder = Network::builder();
    let names = ["*/ INJECTED /* \\", "\"|\r\n(INJECTED)\n#INJECTED", "né\u{2028}??/"];
    let nodes = names.map(|name| builder.named_node::<Init>(name));
    for pair in nodes.windows(2) {
        builder.link::<Chan>([(pair[0], "chan"), (pair[1], "chan")]);
    }
    builder.build().unwrap()
}

protocol! {
    /// `Pid`s on links of three members, which overlap, beside a link of two.
    pub protocol Clubs;
    link Club { var chair: Pid = any; var heir: Option<Pid> = None; }
    link Line { var rung: bool = false; }
    process Member {
        var presides: bool = false;
        port clubs: [Club];
        port lines: [Line];
        rule apply(c in clubs): c.heir == None && c.chair != me => c.heir = Some(me);
        rule preside: clubs.all(|c| c.chair == me) => { presides = true; for l in lines { l.rung = true; } }
        rule resign(c in clubs): c.chair == me && c.heir.is_some()
            => { presides = false; c.chair = c.heir.unwrap(); c.heir = None; }
    }
    invariant one(a: Member, b: Member) sharing Club: !(a.presides && b.presides);
    invariant two(a: Member, b: Member, c: Member): !(a.presides && b.presides && c.presides);
}

pub fn clubs() -> Network<Clubs> {
    let mut builder = Network::builder();
    let [a, b, c, d] = [(); 4].map(|()| builder.node::<Member>());
    builder.link::<Club>([a, b, c].map(|node| (node, "clubs")));
    builder.link::<Club>([d, c, b].map(|node| (node, "clubs")));
    builder.link::<Line>([a, b].map(|node| (node, "lines")));
    builder.build().unwrap()
}
