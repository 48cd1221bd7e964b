use splitinv_runtime::protocol;

protocol! {
    /// Source: tlaplus/Examples specifications/ewd998/EWD998.tla with its StateConstraint as guards (run on pool:N).
    pub protocol Ewd998;
    const N = 3;
    const CAP = 3;
    const QMAX = 9;
    const LOW = 0 - CAP * N * N;
    shared {
        var inbox: [0..=CAP; N] = [0; N];
        var at: 0..N = any;
        var sum: LOW..=QMAX = 0;
        var stained: bool = true;
    }
    process Node {
        var id: 0..N = index;
        var busy: bool = any;
        var black: bool = any;
        var balance: LOW..=CAP = 0;
        rule probe: id == 0 && at == 0 && (stained || black || balance + sum > 0) => { at = N - 1; sum = 0; stained = false; black = false; }
        rule pass: id != 0 && at == id && !busy && sum + balance <= QMAX => { at -= 1; sum += balance; stained = stained || black; black = false; }
        rule send(j in 0..N): busy && j != id && balance < CAP && inbox[j] < CAP => { balance += 1; inbox[j] += 1; }
        rule receive: inbox[id] > 0 => { inbox[id] -= 1; balance -= 1; black = true; busy = true; }
        rule rest: busy => busy = false;
    }
    invariant detection(a: Node, b: Node):
        !(a.id == 0 && at == 0 && !stained && sum + a.balance == 0 && !a.black && !a.busy) || (!b.busy && inbox.all(|m| m == 0));
    sometimes detected(a: Node): a.id == 0 && at == 0 && !stained && sum + a.balance == 0 && !a.black && !a.busy;
}
