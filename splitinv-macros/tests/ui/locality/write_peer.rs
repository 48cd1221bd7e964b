splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Node {
        port left: Wire;
        pub var on: bool = false;
        rule a: true => left.peer.on = true;
    }
}

fn main() {}
