splitinv_runtime::protocol! {
    protocol P;
    link Wire;
}

fn main() {}
