splitinv_runtime::protocol! {
    protocol P;
    link Wire { var lit: bool = false; }
    process Node {
        port wires: [Wire];
        rule a(l in wires): true => for w in wires { w.lit = !l.lit; }
        rule b: true => for w in wires { w.lit = wires.any(|x| x.lit); }
    }
}

fn main() {}
