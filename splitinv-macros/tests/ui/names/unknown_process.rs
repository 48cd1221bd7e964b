splitinv_runtime::protocol! {
    protocol P;
    process Node {}
    invariant safe(a: Nod): a.ready;
}

fn main() {}
