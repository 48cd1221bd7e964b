splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var x: u16 = 0;
        rule a: x * x * x * x > 0 => {}
        rule b: x < 99999999999999999999 => {}
    }
}

fn main() {}
