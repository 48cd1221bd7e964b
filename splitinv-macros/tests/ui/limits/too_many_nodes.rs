splitinv_runtime::protocol! {
    protocol P;
    process Node {}
    invariant safe(a: Node, b: Node, c: Node, d: Node, e: Node): true;
}

fn main() {}
