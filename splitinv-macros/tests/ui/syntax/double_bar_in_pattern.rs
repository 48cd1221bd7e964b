splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle, Busy }
    process Node {
        var phase: Phase = Idle;
        rule a: matches!(phase, Idle || Busy) => {}
    }
}

fn main() {}
