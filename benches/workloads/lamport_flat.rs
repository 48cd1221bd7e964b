use splitinv_runtime::protocol;

protocol! {
    /// Source: tlaplus/Examples specifications/lamport_mutex/LamportMutex.tla (run on complete:N).
    pub protocol Lamport;
    const MAX = 6;
    const ACK = MAX + 1;
    const REL = MAX + 2;
    // A slot is 0 when empty, a clock for a request, or ACK or REL.
    link Pair {
        var up: [0..=REL; 3] = [0; 3];
        var down: [0..=REL; 3] = [0; 3];
        var lo_knows: 0..=MAX = 0;
        var hi_knows: 0..=MAX = 0;
        var lo_acked: bool = false;
        var hi_acked: bool = false;
    }
    process Site {
        var clock: 1..=MAX = 1;
        var stamp: 0..=MAX = 0;
        var inside: bool = false;
        port lower: [Pair];
        port higher: [Pair];
        rule request: stamp == 0 => {
            stamp = clock;
            for p in lower { p.down[p.down.count(|m| m != 0)] = clock; }
            for p in higher { p.up[p.up.count(|m| m != 0)] = clock; }
        }
        rule from_lower(p in lower): p.up[0] != 0 && (p.up[0] > MAX || p.up[0].max(clock) < MAX) => {
            let m = p.up[0];
            p.up = [p.up[1], p.up[2], 0];
            if m == ACK { p.hi_acked = true; }
            else if m == REL { p.hi_knows = 0; }
            else { p.hi_knows = m; clock = m.max(clock) + 1; p.down[p.down.count(|x| x != 0)] = ACK; }
        }
        rule from_higher(p in higher): p.down[0] != 0 && (p.down[0] > MAX || p.down[0].max(clock) < MAX) => {
            let m = p.down[0];
            p.down = [p.down[1], p.down[2], 0];
            if m == ACK { p.lo_acked = true; }
            else if m == REL { p.lo_knows = 0; }
            else { p.lo_knows = m; clock = m.max(clock) + 1; p.up[p.up.count(|x| x != 0)] = ACK; }
        }
        rule enter: stamp != 0
            && lower.all(|p| p.hi_acked && (p.hi_knows == 0 || stamp < p.hi_knows))
            && higher.all(|p| p.lo_acked && (p.lo_knows == 0 || stamp <= p.lo_knows)) => inside = true;
        rule exit: inside => {
            inside = false; stamp = 0;
            for p in lower { p.hi_acked = false; p.down[p.down.count(|m| m != 0)] = REL; }
            for p in higher { p.lo_acked = false; p.up[p.up.count(|m| m != 0)] = REL; }
        }
    }
    invariant mutex(a: Site, b: Site): !(a.inside && b.inside);
    sometimes used(a: Site): a.inside;
}
