splitinv_runtime::protocol! {
    protocol P;
    process Node {
        rule a: true => for i in 0..2000 { for j in 0..2000 {} }
    }
}

fn main() {}
