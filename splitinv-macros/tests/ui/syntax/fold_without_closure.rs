splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var list: [bool; 2] = any;
        rule a: list.all(true) => {}
    }
}

fn main() {}
