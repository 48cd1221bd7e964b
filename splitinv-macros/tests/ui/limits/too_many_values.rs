splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var x: u64 = 0;
    }
}

fn main() {}
