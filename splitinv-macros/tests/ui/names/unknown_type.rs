splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle, Busy }
    process Node {
        var step: Phse = Idle;
        rule a: step == Idle => step = Busy;
    }
}

fn main() {
    let _ = Node { step: Phase::Idle };
}
