splitinv_runtime::protocol! {
    protocol P;
    proces Node {}
    invariant safe(a: Node): true;
}

fn main() {}
