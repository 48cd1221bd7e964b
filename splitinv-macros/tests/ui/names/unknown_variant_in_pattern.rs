splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle, Busy }
    process Node {
        var phase: Phase = Idle;
        rule a: true => match phase { Idle => {} Bussy => {} }
    }
}

fn main() {}
