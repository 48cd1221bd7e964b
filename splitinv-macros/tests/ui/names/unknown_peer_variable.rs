splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Node {
        port left: Wire;
        rule a: left.peer.ready => {}
    }
}

fn main() {}
