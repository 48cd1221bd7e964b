splitinv_runtime::protocol! {
    protocol P;
    process Node {}
    invariant no_fault: true;
}

fn main() {}
