splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Node {}
    invariant safe sharing Wire: true;
}

fn main() {}
