splitinv_runtime::protocol! {
    protocol P;
    pub enum Phase { Idle }
    process Node {}
}

fn main() {}
