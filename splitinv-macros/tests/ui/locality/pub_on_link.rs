splitinv_runtime::protocol! {
    protocol P;
    link Wire { pub var lit: bool = false; }
    process Node {}
}

fn main() {}
