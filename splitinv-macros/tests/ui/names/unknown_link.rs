splitinv_runtime::protocol! {
    protocol P;
    link Wire { var lit: bool = false; }
    process Node {
        port left: Wyre;
        rule a: left.lit => {}
    }
}

fn main() {}
