splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var on: bool = false;
        rule a: true => while on {}
        rule b: true => loop {}
        rule c: true => for i in 0..2 { break; }
        rule d: true => return;
    }
}

fn main() {}
