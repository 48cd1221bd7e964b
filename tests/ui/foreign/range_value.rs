splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var list: [bool; 2] = any;
        rule a: (0..2).any(|i| list[i]) => {}
    }
}

fn main() {}
