splitinv_runtime::protocol! {
    protocol P;
    process Node {
        ghost var g: bool = false;
    }
}

fn main() {}
