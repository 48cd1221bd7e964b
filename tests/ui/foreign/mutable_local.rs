splitinv_runtime::protocol! {
    protocol P;
    process Node {
        rule a: true => { let mut x = 0; }
    }
}

fn main() {}
