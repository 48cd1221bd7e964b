splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var early: 0..3 = late;
        var late: 0..3 = 0;
        var list: [bool; late] = any;
    }
}

fn main() {}
