splitinv_runtime::protocol! {
    protocol P;
    enum Phase { Idle, Busy }
    enum Link { Idle, Full }
    process Node {
        rule a: true => { let next = Idle; }
    }
}

fn main() {}
