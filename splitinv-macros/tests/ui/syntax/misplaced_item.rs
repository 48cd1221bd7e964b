splitinv_runtime::protocol! {
    protocol P;
    var x: bool = false;
    link Wire { rule a: true => {} }
    process Node {
        invariant safe: true;
    }
}

fn main() {}
