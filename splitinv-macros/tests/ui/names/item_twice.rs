splitinv_runtime::protocol! {
    protocol P;
    enum Node { Leaf }
    process Node {}
}

fn main() {}
