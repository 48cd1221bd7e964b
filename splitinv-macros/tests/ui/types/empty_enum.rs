splitinv_runtime::protocol! {
    protocol P;
    enum Never {}
    process Node {
        var x: Never = any;
    }
}

fn main() {}
