splitinv_runtime::protocol! {
    protocol P;
    link Wire { var lit: bool = false; }
    process Node {
        port wires: [Wire];
        rule a: wires.lit => {}
    }
}

fn main() {}
