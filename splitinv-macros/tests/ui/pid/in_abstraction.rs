splitinv_runtime::protocol! {
    protocol P;
    link Wire { var owner: Option<Pid> = None; }
    process Node {
        port left: Wire;
        abstraction { who: left.owner }
    }
}

fn main() {}
