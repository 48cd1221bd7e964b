splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Node {
        port left: Wire;
        port right: Wire;
        rule a: left < right => {}
    }
}

fn main() {}
