splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var a: [[bool; 100]; 100] = any;
        var b: [bool; 1000] = any;
        var c: [bool; 1000] = any;
    }
}

fn main() {}
