splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle, Busy }
    process Node {
        var n: 0..3 = 0;
        var on: bool = false;
        var phase: Phase = Idle;
        var opt: Option<0..3> = None;
        rule a: true => match phase { Idle => {} }
        rule b: true => n = match opt { None => 0, Some(0 | 2) => 1 };
        rule c: true => match on { true if n == 0 => {} false => {} }
    }
}

fn main() {}
