splitinv_runtime::protocol! {
    protocol P;
    struct Point {}
    fn helper() {}
    use std::fmt;
    type Count = u8;
    process Node {}
}

fn main() {}
