splitinv_runtime::protocol! {
    protocol P;
    shared { var x: bool = false; }
    process Node {
        var x: bool = false;
    }
}

fn main() {}
