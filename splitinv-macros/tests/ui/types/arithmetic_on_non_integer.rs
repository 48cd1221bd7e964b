splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle, Busy }
    process Node {
        var n: 0..3 = 0;
        var on: bool = false;
        var phase: Phase = Idle;
        rule a: true => n = on + 1;
        rule b: true => phase += 1;
    }
}

fn main() {}
