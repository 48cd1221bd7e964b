//! Protocols that mean nothing, and between them use every construct.

both_forms! {
    protocol Scalars;
    const LOW: i8 = -TOP;
    const TOP = 2;
    enum Light { Red, Amber, Green }
    shared { var level: LOW..=TOP = 0; ghost seen: bool = false; }
    process Meter {
        var light: Light = Red;
        var n: 0..4 = index % 4;
        var maybe: Option<Option<bool>> = any;
        var a: u8 = 0;
        var b: i16 = -1;

        rule idle: true => {}
        rule count_up: light != Red || n == 0 => n += 1;
        rule divide: level / n != 1 => level = -n % level;
        rule clamp(v in -3..=3): v < level => level = (v * n).max(LOW).min(TOP);
        rule choose(l in Light, on in bool): on && l >= light => light = l;
        rule put(m in Option<Option<bool>>): m != maybe => maybe = m;
        rule open: maybe.is_some() => seen = maybe.unwrap().unwrap();
        rule cycle: !matches!(n, 1..=2 if level > 0) => match light {
            Red if n == 3 => light = Light::Green,
            Red | Amber => { light = Amber; n -= 1; }
            _ => {}
        }
        rule flatten: true => n = match maybe {
            None => 0,
            Some(None) => 1,
            Some(Some(x)) => if x { 2 } else { 3 }
        };
        rule chain: true =>
            if n == 0 { level = 1 } else if n == 1 { assert!(level != 0) } else { seen = !seen }
        rule repeat: true => for i in 0..=TOP { if i == n { level += i; } }
        rule every_option: true => for m in Option<Option<bool>> { if m == maybe { n -= 1 } }
        rule shadow: n > 0 => { let n = n - 1; let n: 0..2 = n; level = n; }
        rule wide: a > 9 => { b = b / 2 + a; a -= n * 50; }
    }
}

both_forms! {
    protocol Arrays;
    process Buffer {
        var at: 0..4 = 0;
        var bits: [bool; 3] = [false; 3];
        var grid: [[0..2; 2]; 2] = any;
        var pair: Option<[Option<bool>; 2]> = None;

        rule set: !bits[at] => bits[at] = true;
        rule rotate: bits != [true; 3] => bits = [bits[1], bits[2], bits[0]];
        rule tally: bits.any(|b| b) => at = bits.count(|b| !b);
        rule row: true => grid[at] = grid[1 - at];
        rule cell(i in 0..2): grid[i][at] == 0 => grid[grid[0][0]][i] += 1;
        rule every: grid.all(|row| row.any(|x| 1 / x == 1)) => at = 0;
        rule pick: true => at = [3, 1, 2][at];
        rule wrap: pair.is_none() =>
            pair = if bits[0] { Some([None, Some(bits[1])]) } else { None };
        rule unwrap: true => bits[0] = pair.unwrap()[at].is_some();
        rule destructure: true => match pair {
            Some([Some(x), _]) => { pair = None; bits[0] = x; }
            Some([None, y]) => pair = Some([y, y]),
            None => at = 0,
        }
        rule fill(v in [bool; 3]): v != bits => bits = v;
    }
}

both_forms! {
    protocol Links;
    shared { var first: Option<Pid> = None; var second: Pid = any; }
    link Wire { var owner: Option<Pid> = None; var last: Pid = any; var load: 0..3 = 0; }
    link Pipe { var full: bool = false; var slots: [Option<Pid>; 2] = [None; 2]; }
    process Hub {
        pub var busy: bool = false;
        var n: 0..4 = 0;
        port wires: [Wire];
        port input: in Pipe;
        port outputs: out [Pipe];

        rule lock: first == None => first = Some(me);
        rule hand_on: first != Some(second) && second != me => first = Some(second);
        rule take(w in wires): w.owner.is_none() && w.last != me => w.owner = Some(me);
        rule give(w in wires): w.owner == Some(me) => w.owner = Some(w.peer);
        rule shift(v in 1..3, w in wires, x in wires): w.load >= v => { w.load -= v; x.load += v; }
        rule own_all: wires.all(|w| w.owner == Some(me)) => busy = true;
        rule some_peer(v in 0..3): wires.any(|w| w.peer.depth == v && !busy) => n = v;
        rule heavier(w in wires): 1 < wires.count(|x| x.load > w.load) => w.load += 1;
        rule exactly_two: wires.count(|w| w.load == 0) == 2 => n = 0;
        rule census: true => n = wires.count(|w| w.load == 1);
        rule others(w in wires): wires.all(|x| x == w || x.load != 2) => busy = false;
        rule twins: wires.any(|w| wires.count(|x| x != w && x.load == w.load) == 2) => n = 2;
        rule risky: wires.any(|w| 2 / w.load == 1) => n = 1;
        rule sweep(keep in wires): true => for w in wires {
            if w != keep { w.load = wires.count(|x| x != w && x.peer.depth == 0).min(2); }
        }
        rule audit: true => for w in wires {
            for x in wires { assert!(w == x || x.peer.depth != w.peer.depth); }
        }
        rule pump: input.full =>
            for pipe in outputs { pipe.full = !busy; pipe.slots[n] = Some(me); }
        rule relay(pipe in outputs): true => { let from = input; pipe.full = from.full; }
        rule mine: input.slots.any(|s| matches!(s, Some(me))) => busy = !busy;
    }
    process Leaf {
        pub var depth: 0..3 = 0;
        port up: Wire;

        rule follow: up.peer.busy => depth = up.load;
        rule remember: true =>
            match up.owner { Some(p) if p != up.last => up.last = p, _ => depth = 0 }
        rule bow: up.last == me => up.last = up.peer;
    }
}
