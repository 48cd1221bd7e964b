splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var loop: bool = false;
        var self: bool = false;
    }
}

fn main() {}
