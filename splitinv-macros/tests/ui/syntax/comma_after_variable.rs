splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var a: bool = false,
        var b: bool = false;
    }
}

fn main() {}
