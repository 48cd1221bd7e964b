splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var x: u16 = 0;
        abstraction { cube: x * x * x, nothing: None }
    }
}

fn main() {}
