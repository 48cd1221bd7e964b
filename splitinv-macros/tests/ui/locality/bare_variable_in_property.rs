splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var on: bool = false;
    }
    invariant one(a: Node): on;
    invariant two: on;
}

fn main() {}
