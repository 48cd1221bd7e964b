splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var on: bool = false;
        rule a: self.on => {}
    }
}

fn main() {}
