splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    link Pipe;
    process Node {
        port left: Wire;
        port pipe: Pipe;
        rule a: left == pipe => {}
    }
}

fn main() {}
