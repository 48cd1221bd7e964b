splitinv_runtime::protocol! {
    protocol P;
    const K: u8 = 300;
    process Node {
        var n: 0..3 = 0;
        var opt: Option<0..3> = None;
        var x: 0..3 = 3;
        rule a: n != 7 => opt = Some(2 + 2);
    }
}

fn main() {}
