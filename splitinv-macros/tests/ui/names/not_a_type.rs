splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    const K = 3;
    process Node {
        var a: Wire = any;
        var b: Node = any;
        var c: K = any;
    }
}

fn main() {}
