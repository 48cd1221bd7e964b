splitinv_runtime::protocol! {
    protocol P;
    protocol Q;
    process Node {}
}

fn main() {}
