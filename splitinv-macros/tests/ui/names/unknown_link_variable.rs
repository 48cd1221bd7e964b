splitinv_runtime::protocol! {
    protocol P;
    link Wire { var lit: bool = false; }
    process Node {
        port left: Wire;
        rule a: left.lot || left.lit => {}
    }
}

fn main() {}
