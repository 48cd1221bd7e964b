splitinv_runtime::protocol! {
    protocol P;
    shared { var first: u8 = index; }
    process Node {}
    invariant zero(a: Node): index == 0;
}

fn main() {}
