splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Node {
        port left: Wire;
        pub var on: bool = false;
        abstraction { theirs: left.peer.on }
    }
}

fn main() {}
