splitinv_runtime::protocol! {
    protocol P;
    process Node {
        rule a: true => { let f = |x| x; }
    }
}

fn main() {}
