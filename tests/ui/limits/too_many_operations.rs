splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var a: [u8; 500] = any;
        rule r: a.all(|x| a.any(|y| x < y)) => {}
    }
}

fn main() {}
