splitinv_runtime::protocol! {
    protocol P;
    process Node {
        rule a: me == 0 => {}
    }
}

fn main() {}
