splitinv_runtime::protocol! {
    protocol P;
    #[derive(Default)]
    enum Phase { Idle }
    process Node {}
}

fn main() {}
