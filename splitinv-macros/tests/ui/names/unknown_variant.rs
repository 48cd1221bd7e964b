splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle, Busy }
    process Node {
        var phase: Phase = Idle;
        rule a: phase == Bussy => {}
        rule b: phase == Phase::Done => {}
    }
}

fn main() {}
