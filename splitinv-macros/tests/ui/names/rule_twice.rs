splitinv_runtime::protocol! {
    protocol P;
    process Node {
        rule a: true => {}
        rule a: false => {}
    }
}

fn main() {}
