splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var queue: Vec<u8> = any;
    }
}

fn main() {}
