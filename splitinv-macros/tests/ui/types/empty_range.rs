splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var x: 3..3 = 3;
    }
}

fn main() {}
