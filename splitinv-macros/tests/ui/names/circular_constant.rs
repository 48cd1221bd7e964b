splitinv_runtime::protocol! {
    protocol P;
    const A = B + 1;
    const B = A;
    process Node {}
}

fn main() {}
