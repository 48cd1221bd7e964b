splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var ready: bool;
        rule a: ready => {}
    }
}

fn main() {}
