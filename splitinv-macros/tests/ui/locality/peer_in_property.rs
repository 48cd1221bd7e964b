splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Node {
        port left: Wire;
        pub var on: bool = false;
    }
    invariant safe(a: Node): a.left.peer.on;
}

fn main() {}
