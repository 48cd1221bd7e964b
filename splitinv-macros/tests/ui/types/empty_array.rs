splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var x: [bool; 0] = any;
        var y: [bool; 1] = [];
    }
}

fn main() {}
