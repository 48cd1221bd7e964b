splitinv_runtime::protocol! {
    protocol P;
    shared { var total: 0..3 = 0; }
    link Wire;
    process Node {
        var up: bool = false;
        port wires: [Wire];
        rule both: up and total == 0 => up = false;
        rule count: up => total++;
        rule qualified: shared.total == 0 => up = true;
    }
    invariant implied(a: Node): a.up => total == 0;
    invariant near(a: Node, b: Node) sharing wires: a.up;
}

fn main() {}
