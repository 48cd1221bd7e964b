splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle Busy }
    process Node {
        var n: 0..3 = 0;
        var on: bool = false;
        rule a: true => match on { true => n = 0 false => n = 1 }
    }
}

fn main() {}
