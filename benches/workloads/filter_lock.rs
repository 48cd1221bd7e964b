use splitinv_runtime::protocol;

protocol! {
    /// Peterson's filter lock, step for step as in BEEM, which counts 1,119,560 states on pool:4.
    pub protocol FilterLock;
    const N: usize = 4;
    enum Pc { Idle, Climb, Announce, Scan, Critical }
    shared {
        var level: [0..N; N] = [0; N];
        var victim: [0..N; N] = [0; N];
    }
    process Worker {
        var id: 0..N = index;
        var pc: Pc = Idle;
        var j: 0..=N = 0;
        var k: 0..=N = 0;
        rule start: pc == Idle => { j = 1; pc = Climb; }
        rule climb: pc == Climb && j < N => { level[id] = j; pc = Announce; }
        rule announce: pc == Announce => { victim[j - 1] = id; k = 0; pc = Scan; }
        rule scan: pc == Scan && k < N && (k == id || level[k] < j) => k += 1;
        rule pass: pc == Scan && (victim[j - 1] != id || k == N) => { j += 1; pc = Climb; }
        rule enter: pc == Climb && j == N => pc = Critical;
        rule leave: pc == Critical => { level[id] = 0; pc = Idle; }
    }
    invariant exclusion(a: Worker, b: Worker): !(a.pc == Critical && b.pc == Critical);
}
