splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var x: bool = false;
        var x: u8 = 0;
        rule a: x > 0 => {}
    }
}

fn main() {}
