splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Node {
        port wires: [Wire; 2];
    }
}

fn main() {}
