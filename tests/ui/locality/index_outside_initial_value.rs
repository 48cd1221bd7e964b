splitinv_runtime::protocol! {
    protocol P;
    shared { var first: u8 = index; }
    process Node {
        rule a: index == 0 => {}
    }
}

fn main() {}
