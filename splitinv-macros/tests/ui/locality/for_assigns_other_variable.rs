splitinv_runtime::protocol! {
    protocol P;
    link Wire { var lit: bool = false; }
    process Node {
        var on: bool = false;
        port wires: [Wire];
        rule a: true => for w in wires { on = w.lit; }
        rule b: true => for w in wires { for x in wires { x.lit = true; } }
    }
}

fn main() {}
