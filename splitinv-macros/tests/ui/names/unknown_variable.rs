splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle, Busy }
    process Node {
        var phase: Phase = Idle;
        rule a: phse == Idle && phase == Idle => {}
        rule b: zebra => {}
    }
}

fn main() {}
