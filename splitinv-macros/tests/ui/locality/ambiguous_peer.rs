splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Hub { pub var up: bool = false; port wire: Wire; }
    process Tap { port wire: Wire; }
    process Node {
        port left: Wire;
        rule a: left.peer.up => {}
    }
}

fn main() {}
