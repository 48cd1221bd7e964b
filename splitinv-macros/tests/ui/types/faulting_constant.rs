splitinv_runtime::protocol! {
    protocol P;
    const K = 1 / 0;
    process Node {}
}

fn main() {}
