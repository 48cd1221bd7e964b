splitinv_runtime::protocol! {
    protocol P;
    process Hub { var secret: bool = false; }
    process Node {
        rule a: secret => {}
    }
}

fn main() {}
