splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Node {
        var on: bool = false;
        port left: Wire;
        rule a: left.peer.on => {}
    }
}

fn main() {}
