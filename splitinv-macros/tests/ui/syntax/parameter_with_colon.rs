splitinv_runtime::protocol! {
    protocol P;
    process Node {
        rule a(v: 0..3): true => {}
    }
}

fn main() {}
