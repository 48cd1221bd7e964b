splitinv_runtime::protocol! {
    protocol P;
    link Wire { var lit: bool = false; }
    process Node {
        port wires: [Wire];
        rule a: wires.lit => {}
        rule b: true => wires[1].lit = true;
    }
}

fn main() {}
