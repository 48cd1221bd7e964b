splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle, Busy }
    process Node {
        var n: 0..3 = 0;
        var phase: Phase = Idle;
        var opt: Option<0..3> = None;
        rule a: phase == 1 => {}
        rule b: opt == 1 => {}
        rule c: n == None => {}
    }
}

fn main() {}
