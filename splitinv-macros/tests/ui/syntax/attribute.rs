splitinv_runtime::protocol! {
    protocol P;
    #[repr(u8)]
    enum Phase { Idle }
    process Node {}
}

fn main() {}
