splitinv_runtime::protocol! {
    protocol P;
    process Node {
        ready: bool = false;
        rule a: ready => {}
    }
}

fn main() {}
