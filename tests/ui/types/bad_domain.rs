splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var list: [bool; 2] = any;
        rule a(x in list): true => {}
        rule b(x in Option<[bool; 2]>): true => {}
        rule c: true => for x in [bool; 2] {}
    }
}

fn main() {}
